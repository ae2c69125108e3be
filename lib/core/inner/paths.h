/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Runs Viterbi's decoder, and sums over all paths, in a trellis with some bits known. A word that
 * has decoded is "pinned": its bits are known from then on.
 */
#pragma once

#include "code/code.h"
#include "coded_frame.h"
#include "kernels/detours.h"

/*
 * The deepest interleaving whose detours are searched. A deeper frame gets pinning alone, which
 * needs a fifth of the memory for each step.
 */
enum { MAX_SEARCHED_DEPTH = 16 };

/* What a step's entry in known[] says. */
enum { UNKNOWN, FRAME_BIT_0, FRAME_BIT_1, INPUT_0, KINDS_OF_KNOWN };

typedef struct paths {
    _Alignas(BLOCK) state_row allowed[KINDS_OF_KNOWN];
    const detour_kernels *run;
    const softrs_code *code;
    const coded_frame *in;

    /*
     * The frame's steps, then silent ones that take every path to state 0 at no cost, to a whole
     * byte.
     */
    int steps;
    int8_t *pairs;
    uint8_t *known;

    /* From the latest forward pass. */
    uint64_t *decisions;
    state_row *behind;
    state_row *costs; /* margins at first; NULL if the frame is too deep */
    uint8_t *states;  /* of the best path, after each step; states[-1] is where it starts */
} paths;

static inline int most_steps(const softrs_code *code)
{
    return 8 * code->n * code->interleave + MAX_TAIL + 8;
}

bool paths_init(paths *p, const softrs_code *code, size_t *bytes);
void paths_release(paths *p);

/* Starts on a frame, with no word pinned. */
void paths_begin(paths *p, const softrs_code *code, const coded_frame *in);

/* Pins a word to its bytes in `frame`, or with NULL frees it. */
void pin_word(paths *p, int word, const uint8_t *frame);

/* Fills decisions[], and costs[] with margins. */
void run_viterbi(paths *p);

/* Follows the decisions into states[], and writes the best path's bytes, unmasked. */
void trace_best_path(paths *p, uint8_t *frame);

/*
 * The logarithm of the sum of exp(-lambda * cost), where a path's cost is the magnitudes that it
 * contradicts.
 */
double log_sum_of_paths(const paths *p, double lambda);

static inline int survivor_of(uint64_t decisions, int state)
{
    return state >> 1 | (int)(decisions >> decision_bit(state) & 1) << (MEMORY - 1);
}
