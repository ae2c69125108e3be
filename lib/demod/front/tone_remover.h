/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Notches steady interfering tones out of the spectra, but not the two that FSK can make itself. */
#pragma once

#include "spectra.h"

typedef struct tone_remover {
    float *mean; /* the spectra's mean, extended circularly by a margin on each side */
    tape out;    /* the spectra without their tones */
} tone_remover;

bool tone_remover_init(tone_remover *t, arena *mem, int size);

/*
 * Appends the spectrum that the mean is centred on to `out`, with its tones notched if `wanted`.
 * Returns whether any was notched.
 */
bool remove_tones(tone_remover *t, const spectra *s, bool wanted);
