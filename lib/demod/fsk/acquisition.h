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
static const float RUNG = 1.04F;

enum { MOST_COARSE_INDICES = 5 };

typedef struct index_ladder {
    float origin;                   /* the index of rung 0 */
    int count;                      /* of the rungs that the coarse search tries */
    int rungs[MOST_COARSE_INDICES]; /* rising */
    int reach;                      /* rungs to each side of one, that the fine search tries */
} index_ladder;

static inline float index_at(const index_ladder *ladder, float rung)
{
    return ladder->origin * powf(RUNG, rung);
}

typedef struct acquired_note {
    double time;
    float frequency;
    int rung;
    bool active;
} acquired_note;

typedef struct acquisition {
    const signal_kernels *run;
    index_ladder ladder;
    int columns;      /* frequencies of the grid */
    hypotheses *grid; /* for each index */
    survey indices;
    tape rows, frequencies;
    phase_line timing;
    symbol_clock clock;
    double phase; /* of what has been removed */

    tape samples, notes; /* the output */
} acquisition;

/* Unless the data is `balanced`, the input's centre can be off by a whole deviation. */
bool acquisition_init(acquisition *a, workshop *w, const index_ladder *ladder, bool balanced);
void acquire(acquisition *a, const baseband *in);
