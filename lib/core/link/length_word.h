/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The word after the marker that gives a frame's length, in both directions. */
#pragma once

#include "link.h"

enum { GOLAY_BITS = 24, GOLAY_FIELDS = 1 << 12, MAX_LENGTHS = 40 };

static inline int length_word_bits(length_word kind)
{
    return kind == NO_LENGTH_WORD ? 0 : kind == BYTE_LENGTH_PLUS_ONE ? 8 : GOLAY_BITS;
}

/* The extended Golay word of a 12-bit field, with its parity in the upper half. */
uint32_t golay_encode(unsigned data);

/* Sets the word for a shape, its first bit highest. Returns false if there is none. */
bool length_word_of(const softrs_link *link, shape s, uint32_t *word);

/* Every word that a link's receiver accepts. */
typedef struct length_words {
    int count;
    int usual_count; /* the first ones, which transmitters do send */
    uint32_t words[GOLAY_FIELDS];
    shape shapes[GOLAY_FIELDS];
} length_words;

void list_length_words(const softrs_link *link, length_words *list);

typedef struct likely_length {
    shape shape;
    uint32_t word;
    float doubt; /* nats by which it is less likely than the best */
} likely_length;

/*
 * Of the first `words` words, lists up to MAX_LENGTHS different shapes within `margin` of the best,
 * best first, from the log-likelihood ratio of each bit. The one that hard decoding gives is always
 * among them.
 */
int likely_lengths(const length_words *list, int words, const float *ratios, int bits, float margin,
                   likely_length *lengths);

/*
 * Writes the cost in nats of each length of body, in frames that are otherwise of shape `s`.
 * It is infinite where there is no such frame.
 */
void length_costs(const length_words *list, const float *ratios, int bits, shape s,
                  float by_bytes[MAX_N]);
