/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The coarse synchroniser of FSK. A trellis with a short memory scores a grid of timings and
 * frequencies. The signal is then resampled on its own clock, with its frequency removed to within
 * a hundredth of the baud rate.
 */
#pragma once

#include "baseband.h"
#include "front/clock.h"
#include "index_selector.h"

/* The ratio between neighbouring points of the grid of modulation indices. */
static const float INDEX_RATIO = 1.04F;

/* The most modulation indices that the coarse search tries. */
enum { MOST_COARSE_INDICES = 5 };

typedef struct index_grid {
    float origin;                    /* the modulation index at point 0 */
    int count;                       /* of the points that the coarse search tries */
    int points[MOST_COARSE_INDICES]; /* those, in rising order */
    int reach;                       /* points to each side of one, that the detector tries */
} index_grid;

static inline float index_at(const index_grid *indices, float point)
{
    return indices->origin * powf(INDEX_RATIO, point);
}

typedef struct acquired_note {
    double time;
    float frequency;
    int point; /* of the grid of indices */
    bool active;
} acquired_note;

typedef struct acquisition {
    const signal_kernels *kernels;
    index_grid indices;
    int columns;      /* frequencies of the grid */
    hypotheses *grid; /* for each index */
    index_selector selector;
    tape scores, frequencies;
    phase_smoother timing;
    symbol_clock clock;
    double phase; /* of the oscillator that removes the frequency */

    tape samples, notes; /* the output */
} acquisition;

/* Unless the data is `balanced`, the input's centre can be off by a whole deviation. */
bool acquisition_init(acquisition *a, arena *mem, const index_grid *indices, bool balanced);
void acquire(acquisition *a, const baseband *in);
