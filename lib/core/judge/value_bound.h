/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Counts how close pure noise can come to a codeword, when every value of every symbol has a cost.
 *
 * Noise that favours no value deals each position's costs to its values at random. Any one codeword
 * then costs what a random word does, and the number of words at each total is the convolution of
 * the positions' histograms. So the expected number of codewords within a total is counted exactly.
 */
#pragma once

#include "evidence/values.h"

/* Costs are counted in steps, which are wide enough for the limits to stay below MAX_TOTAL. */
enum { MAX_TOTAL = 254 };

typedef struct value_bound {
    uint8_t steps[TOP_COST + 1];     /* by cost; at most MAX_COST */
    double codewords[MAX_TOTAL + 1]; /* that noise is expected to have at each total */
} value_bound;

/* Chooses the steps to suit `chance`. The word must have its costs. */
void value_bound_init(value_bound *bound, const received_word *word, double chance);

/* The largest total that noise reaches with `chance` at most; -1 if there is none. */
int total_limit(const value_bound *bound, double chance);

int total_of(const value_bound *bound, const received_word *word, const pattern *errors);
