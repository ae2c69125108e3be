/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The coarse search: a trellis with a short memory scores every timing and frequency of a grid. It
 * gives the signal again on its own clock, with its frequency removed to a hundredth of the baud
 * rate.
 */
#pragma once

#include "baseband.h"
#include "front/clock.h"
#include "index_selector.h"

/* Modulation indices lie on a ladder, with this ratio between its rungs. */
static const float INDEX_RATIO = 1.04F;

enum { MOST_COARSE_INDICES = 5 };

typedef struct index_grid {
    float origin;                    /* the index of rung 0 */
    int count;                       /* of the rungs that the coarse search tries */
    int points[MOST_COARSE_INDICES]; /* rising */
    int reach;                       /* rungs to each side of one, that the fine search tries */
} index_grid;

static inline float index_at(const index_grid *indices, float point)
{
    return indices->origin * powf(INDEX_RATIO, point);
}

typedef struct acquired_note {
    double time;
    float frequency;
    int point;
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
    double phase; /* of what has been removed */

    tape samples, notes; /* the output */
} acquisition;

/* Unless the data is `balanced`, the input's centre can be off by a whole deviation. */
bool acquisition_init(acquisition *a, arena *mem, const index_grid *indices, bool balanced);
void acquire(acquisition *a, const baseband *in);
