/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Removes steady tones from the spectra, but not those that an FSK signal makes itself. */
#pragma once

#include "spectra.h"

typedef struct tone_remover {
    float *mean; /* that of the spectra, with a margin from its other end on each side */
    tape out;    /* spectra */
} tone_remover;

bool tone_remover_init(tone_remover *t, arena *mem, int size);

/* Adds the spectrum that the mean is around, as it is unless `wanted`. Returns whether it had
 * tones. */
bool remove_tones(tone_remover *t, const spectra *s, bool wanted);
