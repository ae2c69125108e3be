/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The one place that checks, ranks and accepts what the stages propose. */
#pragma once

#include "frame.h"
#include "noise_bound.h"

/* What "likeliest" means: the sum over the changes of the bits' magnitudes, eta, or log-odds. */
typedef enum metric { FLIPPED_BITS, CHANGED_ETA, SYMBOL_ODDS } metric;

/* The weights that closeness to the hard decisions is measured in. */
typedef enum noise_test {
    BIT_LEVELS,
    CAPPED_BIT_LEVELS,
    BURST_LEVELS,
    SYMBOL_LEVELS,
    NOISE_TEST_COUNT
} noise_test;

/* Within `believed`, noise explains a candidate too rarely; within `certain`, all but never. */
typedef struct closeness {
    int believed, certain;
} closeness;

typedef struct candidate {
    pattern errors;
    double cost;
    softrs_stage stage;
} candidate;

typedef struct judge {
    bool stops_early; /* and can guard: judge_init_guard() was called */

    /* For the code's present length. */
    double max_false_accept; /* 1 is no guard */
    closeness symbol_count;
    int certain_bit_count;

    /* For the present frame. */
    received *frame;
    metric ranks_by;
    bool settled;               /* searching on is pointless */
    const pattern *hard_answer; /* if there is one, and rivals are ranked by bits */
    bool measured[NOISE_TEST_COUNT];
    closeness limits[NOISE_TEST_COUNT];
    uint8_t symbol_weights[MAX_N];
    int count;
    uint8_t ranks[SOFTRS_MAX_LIST]; /* indices of candidates[], likeliest first */
    candidate candidates[SOFTRS_MAX_LIST];

    noise_table bit_table, symbol_table;
} judge;

void judge_init_guard(judge *j, int m);

/* Sets the guard for a code: 1 is none, and 0 the default. */
void judge_configure(judge *j, const softrs_code *code, double max_false_accept);

/* Whether so few changes are beyond doubt by their number alone. It needs no judge_begin(). */
bool judge_obvious(const judge *j, const pattern *errors);

void judge_begin(judge *j, received *frame, metric ranks_by);

/*
 * Keeps the pattern if it gives a new codeword that is believable. The hard decoder's always
 * is; it is kept by address too, so it must last until the frame is done.
 */
void judge_propose(judge *j, const pattern *errors, softrs_stage stage);

/* What a search of the bits may prune by, in levels. Nothing heavier than `best` can win. */
typedef struct bit_bounds {
    int best, believed, believed_capped;
} bit_bounds;

bit_bounds judge_bit_bounds(judge *j);

static inline const candidate *judge_ranked(const judge *j, int rank)
{
    return &j->candidates[j->ranks[rank]];
}
