/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bit_order.h"

#include <string.h>

static void sort_columns(const uint8_t *keys, int count, uint16_t *columns)
{
    uint16_t starts[TOP_LEVEL + 2] = {0};
    for (int column = 0; column < count; column++)
        starts[keys[column] + 1]++;
    for (int key = 0; key < TOP_LEVEL; key++)
        starts[key + 1] += starts[key];
    for (int column = 0; column < count; column++)
        columns[starts[keys[column]]++] = (uint16_t)column;
}

void order_bits(bit_order *order, const softrs_code *code, const uint8_t *levels)
{
    const int n = code->n, m = code->m;
    for (ptrdiff_t bit = 0; bit < m; bit++) {
        const uint8_t *const from = levels + symbol_bit(code, (int)bit);
        uint8_t *const to = order->levels + bit * n;
        for (ptrdiff_t j = 0; j < n; j++)
            to[j] = from[j * m];
    }
    order->count = n * m;
    sort_columns(order->levels, order->count, order->columns);
}

void order_bits_smoothly(bit_order *order, const softrs_code *code, const uint8_t *levels)
{
    const int reach = 2;
    const int count = code->n * code->m;
    uint8_t smoothed[MAX_BITS] = {0};
    int sums[MAX_BITS + 1] = {0};
    for (int i = 0; i < count; i++)
        sums[i + 1] = sums[i] + min_int(levels[i], TYPICAL_LEVEL);
    for (int i = 0; i < count; i++) {
        const int from = max_int(i - reach, 0), to = min_int(i + reach + 1, count);
        smoothed[i] = (uint8_t)((levels[i] + (sums[to] - sums[from]) / (to - from)) / 2);
    }
    order_bits(order, code, smoothed);
}

void shuffle_bits(const bit_order *order, int jitter, uint64_t *random, uint16_t *columns)
{
    uint8_t keys[MAX_BITS] = {0};
    for (int column = 0; column < order->count; column += 8) {
        const uint64_t dice = next_random(random);
        memcpy(keys + column, &dice, sizeof dice);
    }
    for (int column = 0; column < order->count; column++)
        keys[column] =
            (uint8_t)min_int(order->levels[column] + (keys[column] * jitter >> 8), TOP_LEVEL);
    sort_columns(keys, order->count, columns);
}

int column_beside(const softrs_code *code, int column, int side)
{
    const int sent = column % code->n * code->m + symbol_bit(code, column / code->n) + side;
    if (sent < 0 || sent >= code->n * code->m)
        return -1;
    return symbol_bit(code, sent % code->m) * code->n + sent / code->m;
}
