/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds the signals in a power spectrum, among tones and on a noise floor that need not be flat. */
#pragma once

#include "front/spectra.h"

/* The most lobes that one search lists, and the most signals, which include pairs of lobes. */
enum { MOST_LOBES = 32, MOST_SIGNALS = 2 * MOST_LOBES };

/* FSK with a small modulation index is one lobe in the spectrum, and with a large one a pair. */
typedef struct signal_estimate {
    float frequency;
    float deviation; /* roughly; it is 0 up to an index of 0.5 */
    float height;    /* its power in a cell, above the noise floor */
    bool is_pair;
} signal_estimate;

typedef struct spectrum_search {
    int usable;            /* cells to each side of the middle that the band's filter passes */
    float usual_deviation; /* the link's own */
    int middle;            /* the cell of the spectrum at index 0 of `cells` and `smoothed` */
    float *bins, *cells, *smoothed;
    signal_estimate signals[MOST_SIGNALS];
    int count;
} spectrum_search;

bool spectrum_search_init(spectrum_search *s, arena *mem, double usable, double usual_deviation);

/*
 * Lists the signals around the frequency `middle` in the spectra's mean. Two lobes of like height
 * can be two signals or one, and are listed both ways.
 */
void find_signals(spectrum_search *s, const spectra *from, double middle);

/* Whether the last search saw more than the noise floor at a frequency, even with no lobe there. */
bool is_occupied(const spectrum_search *s, float frequency);
