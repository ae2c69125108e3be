/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Sorts a word's bits from the least reliable to the most. A bit is named by its column in the
 * binary parity-check matrix: column b * n + j is bit b of symbol j.
 */
#pragma once

#include "code/code.h"

/* A level is a magnitude quantised to a byte, rounded down, with the median at TYPICAL_LEVEL. */
enum { TYPICAL_LEVEL = 64, TOP_LEVEL = 255 };

_Static_assert(SOFTRS_MAX_SEARCHED *SYMBOL_BITS < UINT16_MAX,
               "each bit of a word, and its syndrome, has a column with a 16-bit number");

typedef struct bit_order {
    int count;
    uint8_t levels[MAX_BITS]; /* by column */
    uint16_t columns[MAX_BITS];
    int up_to[TOP_LEVEL + 1]; /* how many bits have this level or less */
} bit_order;

/* How often each level occurs. */
void count_levels(const uint8_t *levels, int count, int *counts);

/* `levels` are in the order that the bits were sent, and `counts` are theirs. */
void order_bits(bit_order *order, const softrs_code *code, const uint8_t *levels,
                const int *counts);

/* Lists the indices below `count` by rising key. Ties go to the earlier. */
void sort_columns(const uint8_t *keys, int count, uint16_t *columns);

static inline void flip_column(const softrs_code *code, symbol_t *symbols, int column)
{
    symbols[column % code->n] ^= (symbol_t)(1 << column / code->n);
}
