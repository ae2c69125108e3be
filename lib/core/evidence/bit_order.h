/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The columns of the binary image, from the least reliable to the most. */
#pragma once

#include "evidence/word.h"

typedef struct bit_order {
    int count;
    uint8_t levels[MAX_BITS]; /* by column */
    uint16_t columns[MAX_BITS];
} bit_order;

/* `levels` are in the order that the bits were sent. */
void order_bits(bit_order *order, const softrs_code *code, const uint8_t *levels);

/* The same, with each level drawn towards the mean of those around it. */
void order_bits_smoothly(bit_order *order, const softrs_code *code, const uint8_t *levels);

/* The columns in order once up to `jitter` is added to each level. */
void shuffle_bits(const bit_order *order, int jitter, uint64_t *random, uint16_t *columns);

/* The column of the bit sent just before (side -1) or after (side 1); -1 if there is none. */
int column_beside(const softrs_code *code, int column, int side);
