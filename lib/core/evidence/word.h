/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Holds one codeword as it was received. What only the later stages need is worked out when they
 * first ask. A bit or symbol is "silent" if its soft values are zero or NaN, and so say nothing.
 */
#pragma once

#include "bit_order.h"
#include "code/key_equation.h"

typedef enum ranking { UNRANKED, BY_WEAKEST_BIT, BY_ETA } ranking;

typedef struct received_word {
    _Alignas(BLOCK) symbol_t symbols[PADDED_LENGTH];
    symbol_t syndrome[PADDED_N];
    key_basis basis; /* without erasures; hard decoding leaves it for the stages */
    const softrs_code *code;
    bool blank; /* too little was received to tell one message from another */

    /* Symbols of which nothing was received. silent[] is filled only if there are any. */
    int silent_count;
    bool silent[MAX_LENGTH];

    /* What came with the symbols; NULL or false where it did not. */
    const float *soft;
    const uint8_t *erasures;
    bool has_eta;
    const float *likelihoods;
    size_t likelihood_stride;
    bool logarithms;
    bool from_powers;

    ranking ranked;
    float eta[MAX_LENGTH];
    position_t order[MAX_LENGTH]; /* positions, least reliable first */
    double gain; /* from soft bits to log-likelihood ratios; 0 until it is estimated */

    double level_scale; /* 0 until levels[] is filled */
    uint8_t levels[MAX_BITS];
    int level_counts[TOP_LEVEL + 1];
    bit_order bits; /* its count is 0 until it is filled */

    bool has_costs;
    uint8_t costs[WIDE ? 1 : MAX_N * 256]; /* 2^m for each position */
    float bits_of_values[WIDE ? 1 : MAX_BITS];

    int32_t sort_keys[MAX_LENGTH]; /* scratch space */
    position_t half_sorted[MAX_LENGTH];
} received_word;

/* Whether every value of every symbol has a likelihood of its own. See values.h. */
static inline bool word_has_values(const received_word *word)
{
    return !WIDE && (word->likelihoods || word->from_powers);
}

static inline bool word_is_silent_at(const received_word *word, int position)
{
    return word->silent_count && word->silent[position];
}

/* `gain` is 0 if it is not known. */
void word_from_bits(received_word *word, const float *soft, double gain);
void word_from_symbols(received_word *word, const symbol_t *symbols, const float *eta,
                       const uint8_t *erasures);

/* The steps that every kind of input shares. */
void word_begin(received_word *word);

static inline void word_mark_silent(received_word *word, int position, bool silent)
{
    word->silent[position] = silent;
    word->silent_count += silent;
}

/* Ties slice to zeros, which are a codeword. They must not pass for a message. */
bool word_sliced_from_silence(const received_word *word);

/* Fills eta[] and order[]. The weakest bit is a cheap stand-in for eta, if there are soft bits. */
void word_rank(received_word *word, ranking wanted);

/* Fills levels[], one for each soft bit, and level_counts[]. */
void word_level_bits(received_word *word);

/* Fills `bits`, and levels[] too. */
const bit_order *word_order_bits(received_word *word);

/* The level of each symbol's eta. The word must be ranked. */
void word_level_symbols(const received_word *word, uint8_t *levels);
