/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Passes over the trellis of trellis.h when some of its bits are known. Every version gives the
 * same results. A row has an entry for each state s that a step enters, at decision_bit(s).
 */
#pragma once

#include "trellis.h"

enum {
    MAGNITUDES = 129,   /* that a value can have */
    RULED_OUT = -16000, /* the metric of a state that known bits exclude */
    MAX_DETOUR = 8191   /* costs stop here */
};

typedef int16_t state_row[STATES];

/* The steps, and for each an index into `allowed`, whose rows are -1 or 0 by plain state number. */
typedef struct pinned_steps {
    const int8_t *pairs;
    const uint8_t *known; /* 0 allows every state */
    const state_row *allowed;
    int count;
} pinned_steps;

typedef struct detour_kernels {
    /*
     * Viterbi's forward pass. A state's margin is by how much s / 2 + 32 leads s / 2 on the way
     * into it; `margins` may be NULL. After every eighth step, `behind` gets a row with the last 16
     * inputs of the best way into each state, by plain state number.
     */
    void (*forward)(const pinned_steps *steps, const int16_t metrics[STATES], uint64_t *decisions,
                    state_row *margins, state_row *behind);

    /*
     * Turns each margin into the cost of the best path over that state's losing branch, for paths
     * that end in state 0. Bit s of next_inputs[t] is set if the best way on from s, at step t, is
     * the input 1. Before every eighth step, `ahead` gets a row with the next 8 inputs of those
     * ways.
     */
    void (*backward)(state_row *margins, int count, uint64_t *next_inputs, state_row *ahead);

    /* Sets the bits of the entries that are below the limit. */
    void (*find_cheap)(const state_row *costs, int count, int16_t limit, uint64_t *cheap);

    /*
     * Sums over all paths, from `sums` and back into it, divided by 2 to the power that it returns.
     * A path gains the factor penalties[|v|] for each value v whose sign it contradicts. Tiny
     * factors and sums are raised, which keeps all floats normal.
     */
    int64_t (*sum_paths)(const pinned_steps *steps, const float penalties[MAGNITUDES],
                         float sums[STATES]);
} detour_kernels;

extern const detour_kernels portable_detours, avx2_detours, avx512_detours, neon_detours;
