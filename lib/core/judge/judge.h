/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The judge checks, ranks and accepts the codewords that the stages propose. */
#pragma once

#include "guard.h"

/* What "likeliest" means: the sum over the changes of the bits' magnitudes, eta, or log-odds. */
typedef enum metric { FLIPPED_BITS, CHANGED_ETA, SYMBOL_ODDS } metric;

typedef struct proposal {
    pattern errors;
    double cost;
    softrs_stage stage;
} proposal;

typedef struct judge {
    guard guard;
    bool stops_early; /* it stops at a proposal that is beyond doubt; needs guard_init() */
    stop_signal stop;

    /* For the present word. */
    received_word *word;
    metric ranks_by;
    bool settled;               /* searching on is pointless */
    const pattern *hard_answer; /* if there is one, and soft bits may overrule it */
    int count;
    uint8_t ranks[SOFTRS_MAX_LIST]; /* indices of proposals[], likeliest first */
    proposal proposals[SOFTRS_MAX_LIST];
} judge;

/* With `by_bits`, the word's soft bits are searched, and weigh in the guard's tests. */
void judge_begin(judge *j, received_word *word, metric ranks_by, bool by_bits);

static inline bool search_goes_on(const judge *j)
{
    return !j->settled && !must_stop(j->stop);
}

/*
 * Keeps the pattern if it gives a new codeword that is believable, as the hard decoder's always is.
 * The hard decoder's pattern is also kept by its address, so it must last until the word is done.
 */
void judge_propose(judge *j, const pattern *errors, softrs_stage stage);

/* What a search of the bits may prune by, in levels. Nothing heavier than `best` can win. */
typedef struct bit_bounds {
    int best, believed, believed_capped;
} bit_bounds;

bit_bounds judge_bit_bounds(judge *j);

/*
 * What a search of the values may prune by: the steps of each cost, and the most steps that a
 * proposal can total if it is to be believed and to win.
 */
const uint8_t *judge_cost_steps(judge *j);
int judge_total_limit(judge *j);

/* Whether the word came as tone powers and, with any errors corrected, is one symbol repeated. */
bool may_be_carrier(const received_word *word, const pattern *errors);

static inline const proposal *judge_ranked(const judge *j, int rank)
{
    return &j->proposals[j->ranks[rank]];
}
