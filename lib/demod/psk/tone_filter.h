/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Subtracts steady tones from the wide band. Where there are none it sleeps, and costs nothing. */
#pragma once

#include "front/tone_remover.h"

typedef struct tone_filter {
    spectra spectra;
    tone_remover remover;
    fftwf_plan transform; /* of what was removed, back to samples */
    iq *removed, *samples;
    int64_t hop; /* at whose start the next spectrum has its middle */
    int filled;  /* spectra since it woke, up to those that the remover needs */
    int hang;    /* spectra until it sleeps */
} tone_filter;

bool tone_filter_init(tone_filter *f, arena *mem, int sps);

void wake_tone_filter(tone_filter *f);

/* Cleans the band in place. Returns how far it is clean. */
int64_t filter_tones(tone_filter *f, const wideband *band);
