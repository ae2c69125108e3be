/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Loads and reads words that have a likelihood for every value of every symbol. That is 2^m numbers
 * a position, so it is for codes of bytes alone.
 */
#pragma once

#include "tones.h"
#include "word.h"

static inline const uint8_t *word_costs_at(const received_word *word, int position)
{
    return word->costs + (position << word->code->m);
}

void word_from_likelihoods(received_word *word, const float *likelihoods, size_t stride,
                           bool logarithms);
void word_from_powers(received_word *word, const float *powers, size_t stride);

/*
 * Gives a word of likelihoods soft bits too, if they say much of what its likelihoods do. Returns
 * whether it has soft bits.
 */
bool word_find_bits(received_word *word);

/* Fills costs[], for a word that has values. */
void word_cost_values(received_word *word);

/* The probability of each value of one symbol. The word must be ranked BY_ETA. */
void word_probabilities(const received_word *word, int position, float *probabilities);

/* The log-odds of a position's hard decision against that with `change` added. */
double word_odds_against(const received_word *word, int position, unsigned change);
