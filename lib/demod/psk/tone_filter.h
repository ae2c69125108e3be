/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Subtracts steady interfering tones from the wide band's samples. It sleeps while there are none,
 * and then costs nothing.
 */
#pragma once

#include "front/tone_remover.h"

typedef struct tone_filter {
    spectra spectra;
    tone_remover remover;
    fftwf_plan transform; /* of what was removed, back to samples */
    iq *removed, *samples;
    int64_t hop; /* the next spectrum is centred on the start of this one */
    int filled;  /* spectra since it woke, up to those that the remover needs */
    int hang;    /* spectra until it sleeps, unless a tone is found */
} tone_filter;

bool tone_filter_init(tone_filter *f, arena *mem, int sps);

void wake_tone_filter(tone_filter *f);

/* Subtracts the tones in place. Returns the place up to which that is done. */
int64_t filter_tones(tone_filter *f, const wideband *band);
