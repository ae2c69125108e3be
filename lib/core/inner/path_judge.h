/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Decides whether chance could have given a codeword behind the convolutional code.
 *
 * Weigh each path by exp(-lambda * cost), and let p be the share of the weight that the paths with
 * a word's bytes have. These shares add up to 1, so at most 1 / p words have one as large. If the
 * checks are random, the chance that any of those meets them is at most 1 / (p * 2^checks), for any
 * lambda.
 *
 * Each word is judged given only the words that were believed before it. Judging it given later
 * ones would let false words confirm each other.
 */
#pragma once

#include "paths.h"

/*
 * The number of lambdas that are tried: the path's gain, and then half of the one before. The best
 * is near the gain, or some halvings below it if a stretch of the signal misleads.
 */
enum { LAMBDA_HALVINGS = 4 };

typedef struct path_judge {
    paths *paths;
    double chance; /* the chance of a false word that each of its tests may have */
    double gain;   /* 0 until it is needed */
    int summed;    /* how many of the sums are known */
    double log_sums[LAMBDA_HALVINGS];
} path_judge;

/* `chance` is for one word and one set of pinned words. */
void path_judge_begin(path_judge *j, paths *p, double chance);

/* Call whenever the pinned words or the values change. */
void path_judge_forget(path_judge *j);

/* The nats that a unit of cost is worth. The best path must be traced. */
double path_judge_gain(path_judge *j);

/* Whether hard decoding of the best path is believed for the number of its corrections alone. */
bool few_enough_corrections(const path_judge *j, int corrected);

/* Whether the bytes that `frame` has for an unpinned word have a large enough share, p above. */
bool likely_enough(path_judge *j, int word, const uint8_t *frame, work *spent);
