/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bit_order.h"

void count_levels(const uint8_t *levels, int count, int *counts)
{
    memset(counts, 0, (TOP_LEVEL + 1) * sizeof *counts);
#pragma GCC unroll 4
    for (int i = 0; i < count; i++)
        counts[levels[i]]++;
}

/*
 * A counting sort, which leaves where each key's columns end. It finds all places before it fills
 * any, or each count would wait to learn where the store before it went.
 */
static void place_columns(const uint8_t *keys, int count, const int *counts, int *ends,
                          uint16_t *columns)
{
    for (int key = 0, sum = 0; key <= TOP_LEVEL; key++) {
        ends[key] = sum;
        sum += counts[key];
    }
    /* The columns whose places are found at once. */
    enum { BATCH = 2048 };
    for (int first = 0; first < count; first += BATCH) {
        const int batch = min_int(count - first, BATCH);
        uint16_t places[BATCH];
#pragma GCC unroll 4
        for (int i = 0; i < batch; i++)
            places[i] = (uint16_t)ends[keys[first + i]]++;
#pragma GCC unroll 4
        for (int i = 0; i < batch; i++)
            columns[places[i]] = (uint16_t)(first + i);
    }
}

void sort_columns(const uint8_t *keys, int count, uint16_t *columns)
{
    int counts[TOP_LEVEL + 1], ends[TOP_LEVEL + 1];
    count_levels(keys, count, counts);
    place_columns(keys, count, counts, ends, columns);
}

void order_bits(bit_order *order, const softrs_code *code, const uint8_t *levels, const int *counts)
{
    const int n = code->n, m = code->m;
    for (ptrdiff_t bit = 0; bit < m; bit++) {
        const uint8_t *const from = levels + symbol_bit(code, (int)bit);
        uint8_t *const to = order->levels + bit * n;
#pragma GCC unroll 4
        for (ptrdiff_t j = 0; j < n; j++)
            to[j] = from[j * m];
    }
    order->count = n * m;
    place_columns(order->levels, order->count, counts, order->up_to, order->columns);
}
