/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Bounds how close pure noise can come to a codeword.
 *
 * Give each of the N places of a word, which has `others` wrong values, a weight a_i that does
 * not depend on the hard decisions. If those are uniformly random, the chance that some codeword
 * differs from them only in places of total weight W or less is at most
 *
 *     exp(lambda * W) * product of (1 + others * exp(-lambda * a_i)) / 2^(parity bits)
 *
 * for every lambda >= 0.
 */
#pragma once

#include "support.h"

/* The number of values of lambda at which the bound is worked out. The least result counts. */
enum { LAMBDA_COUNT = 32 };

/*
 * A codeword that noise gives with at most this chance is beyond doubt, and ends the search.
 * Searching on would not show in any measured error rate.
 */
static const double BEYOND_DOUBT = 0x1p-32;

typedef struct noise_table {
    float lambdas[LAMBDA_COUNT];
    float terms[256][LAMBDA_COUNT];       /* by weight: exp(-lambda * weight) */
    float log_factors[256][LAMBDA_COUNT]; /* by weight */
} noise_table;

typedef struct noise_curve {
    float log_products[LAMBDA_COUNT];
} noise_curve;

void noise_table_init(noise_table *table, int others);

/* Sums the table over places of the given weights, each taken as `cap` at most. */
void noise_curve_init(noise_curve *curve, const noise_table *table, const uint8_t *weights,
                      int count, int cap);

/* The same from a histogram of the weights, with 256 counts. */
void noise_curve_of(noise_curve *curve, const noise_table *table, const int *histogram, int cap);

/*
 * The same for `count` symbols of m bits, where a wrong symbol weighs what its wrong bits do, but
 * `cap` at most. Its wrong values then add at most (2^m - 1) * exp(-lambda * cap) to its factor.
 */
void burst_curve_init(noise_curve *curve, const noise_table *table, const uint8_t *weights,
                      int count, int m, int cap);

/* The largest W for which the bound is at most `chance`; -1 if there is none. */
int weight_limit(const noise_curve *curve, const noise_table *table, int parity_bits,
                 double chance);

/* The reverse: the natural logarithm of the bound for a weight W. */
double log_chance_of(const noise_curve *curve, const noise_table *table, int parity_bits,
                     int weight);

/* With all weights 1 the words can be counted: the chance for a radius, and the reverse. */
double chance_within(int places, int others, int parity_bits, int radius);
int radius_limit(int places, int others, int parity_bits, double chance);
