/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Soft detection of a frame's marker and length. */
#pragma once

#include "format.h"

enum { MAX_LENGTHS = 4 };

typedef struct marker_match {
    float score; /* the cosine between the soft bits and the marker, or what its signs alone give */
    bool inverted;
    double gain; /* from soft bits to log-likelihood ratios, as far as the marker tells */
} marker_match;

/* Whether 32 hard decisions are near enough to the marker, in either polarity, to be scored. */
static inline bool near_marker(uint32_t signs, uint32_t marker)
{
    const int errors = __builtin_popcount(signs ^ marker);
    return errors <= 10 || errors >= MARKER_BITS - 10;
}

marker_match match_marker(const float *soft, uint32_t marker);

typedef struct golay_table {
    uint16_t parity[1 << 12];
} golay_table;

void golay_table_init(golay_table *table);

/* The likeliest values of the word's low 8 data bits from `least` to `most`, best first. */
int likely_lengths(const golay_table *table, const float *soft, const marker_match *marker,
                   int least, int most, int *lengths);
