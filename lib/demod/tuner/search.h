/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds the signals in a power spectrum, among tones and on a floor that need not be flat. */
#pragma once

#include "front/spectra.h"

enum { MOST_LOBES = 32, MOST_SIGNALS = 2 * MOST_LOBES };

/* FSK of a small index is one hump in the spectrum, and of a large one a pair. */
typedef struct signal_estimate {
    float frequency;
    float deviation; /* roughly; it is 0 up to an index of 0.5 */
    float height;    /* its power a cell, above the floor */
    bool is_pair;
} signal_estimate;

typedef struct spectrum_search {
    int usable;            /* cells to each side of the middle that hold signal */
    float usual_deviation; /* the link's own */
    int middle;            /* the cell that the arrays are around */
    float *bins, *cells, *smoothed;
    signal_estimate signals[MOST_SIGNALS];
    int count;
} spectrum_search;

bool spectrum_search_init(spectrum_search *s, arena *mem, double usable, double usual_deviation);

/*
 * Lists what lies around `middle` in the spectra's mean. Two like humps can be two signals or one,
 * and are listed both ways.
 */
void find_signals(spectrum_search *s, const spectra *from, double middle);

/* Whether the last search saw more than the floor at a frequency, with or without a hump. */
bool is_occupied(const spectrum_search *s, float frequency);
