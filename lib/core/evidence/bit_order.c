/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bit_order.h"

void sort_columns(const uint8_t *keys, int count, uint16_t *columns)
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
