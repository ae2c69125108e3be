/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One received codeword. What only deep stages need is worked out when they first ask. */
#pragma once

#include "code/code.h"

/* Levels are magnitudes in whole steps, rounded down, with the frame's median at TYPICAL_LEVEL. */
enum { TYPICAL_LEVEL = 64, TOP_LEVEL = 255 };

typedef enum ranking { UNRANKED, BY_WEAKEST_BIT, BY_ETA } ranking;

typedef struct received {
    _Alignas(BLOCK) uint8_t symbols[PADDED_N];
    uint8_t syndrome[PADDED_N];
    const softrs_code *code;
    bool blank; /* too little was received to tell one message from another */

    /* What came with the symbols; NULL or false where it did not. */
    const float *soft;
    const uint8_t *erasures;
    bool has_eta;
    const float *likelihoods;
    size_t likelihood_stride;
    bool logarithms;

    ranking ranked;
    float eta[MAX_N];
    uint8_t order[MAX_N]; /* positions, least reliable first */
    double gain;          /* from soft bits to log-likelihood ratios, once ranked BY_ETA */

    double level_scale; /* 0 until levels[] is filled */
    uint8_t levels[MAX_BITS];
} received;

/* What to XOR onto the hard decisions. No value is zero. */
typedef struct pattern {
    int count;
    uint8_t positions[MAX_N], values[MAX_N];
} pattern;

void frame_from_bits(received *frame, const float *soft);
void frame_from_symbols(received *frame, const uint8_t *symbols, const float *eta,
                        const uint8_t *erasures);
void frame_from_likelihoods(received *frame, const float *likelihoods, size_t stride,
                            bool logarithms);

/* Fills eta[] and order[]. The weakest bit is a cheap stand-in for eta, if there are soft bits. */
void frame_rank(received *frame, ranking wanted);

/* Fills levels[], one for each soft bit. */
void frame_level_bits(received *frame);

/* The level of each symbol's eta. The frame must be ranked. */
void frame_level_symbols(const received *frame, uint8_t *levels);

/* The probability of each value of one symbol. The frame must be ranked BY_ETA. */
void frame_probabilities(const received *frame, int position, float *probabilities);

static inline void pattern_add(pattern *errors, int position, uint8_t value)
{
    if (value) {
        errors->positions[errors->count] = (uint8_t)position;
        errors->values[errors->count++] = value;
    }
}

static inline pattern pattern_of(const uint8_t *changes, int n)
{
    pattern errors = {0};
    for (int j = 0; j < n; j++)
        pattern_add(&errors, j, changes[j]);
    return errors;
}

static inline void pattern_apply(const pattern *errors, uint8_t *word, size_t step)
{
    for (int i = 0; i < errors->count; i++)
        word[errors->positions[i] * step] ^= errors->values[i];
}
