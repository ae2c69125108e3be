/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bit_order.h"

void count_levels(const uint8_t *levels, int count, int *counts)
{
    memset(counts, 0, (TOP_LEVEL + 1) * sizeof *counts);
#pragma GCC unroll 4
    for (int i = 0; i < count; i++)
        counts[levels[i]]++;
}

static void find_starts(const int *counts, int *starts)
{
    for (int level = 0, sum = 0; level <= TOP_LEVEL; level++) {
        starts[level] = sum;
        sum += counts[level];
    }
}

void sort_columns(const uint8_t *keys, int count, uint16_t *columns)
{
    int counts[TOP_LEVEL + 1], next[TOP_LEVEL + 1];
    count_levels(keys, count, counts);
    find_starts(counts, next);
    for (int column = 0; column < count; column++)
        columns[next[keys[column]]++] = (uint16_t)column;
}

void order_bits(bit_order *order, const softrs_code *code, const uint8_t *levels, const int *counts)
{
    const int n = code->n, m = code->m;
    find_starts(counts, order->up_to);
    for (int bit = 0; bit < m; bit++) {
        const uint8_t *from = levels + symbol_bit(code, bit);
        for (ptrdiff_t column = (ptrdiff_t)bit * n, end = column + n; column < end;
             column++, from += m) {
            const uint8_t level = order->levels[column] = *from;
            order->columns[order->up_to[level]++] = (uint16_t)column;
        }
    }
    order->count = n * m;
}
