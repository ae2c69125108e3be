/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Removes steady tones from the spectra, but not those that an FSK signal makes itself. */
#pragma once

#include "spectra.h"

typedef struct tone_remover {
    int least_age; /* spectra for which a tone must have lasted */
    int *ages[2];  /* of a tone in each bin: in the latest spectrum, and in the one before */
    float *mean;   /* that of the spectra, with a margin from its other end on each side */
    tape out;      /* spectra */
} tone_remover;

bool tone_remover_init(tone_remover *t, workshop *w, int size, int least_age);

/* Adds the spectrum that the mean is around. */
void remove_tones(tone_remover *t, const spectra *s);
