/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Works with the likelihoods of the 2^m values of one symbol, for codes of bytes. */
#pragma once

#include "code/code.h"

/* The probability of each value of one symbol, from its bits or from its likelihoods. */
void bit_probabilities(const softrs_code *code, const float *soft, double gain,
                       float *probabilities);
void normalise_likelihoods(const float *likelihoods, int count, bool logarithms,
                           float *probabilities);

/*
 * One symbol's soft bits: the log-odds of its likeliest value, `best`, against the likeliest that
 * differs in each bit. Returns whether the runner-up differs in one bit alone.
 */
bool bits_of_likelihoods(const softrs_code *code, const float *likelihoods, bool logarithms,
                         uint8_t best, float *soft);

/* The likeliest value, and its eta. */
uint8_t likeliest_symbol(const float *probabilities, int count, float *eta);
