/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vector `combine`, `pack` and `multiply` for bytes, from what vector_loops.h lists. */
#pragma once

#include "kernels.h"

/* Four vectors of columns share each factor's tables. */
static void combine_wide(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                         const uint8_t *row, ptrdiff_t stride)
{
    vec sum[4] = {zero(), zero(), zero(), zero()};
    for (int i = 0; i < count; i++) {
        const mapper factor = stored_mapper(gf, factors[i]);
        for (ptrdiff_t j = 0; j < 4; j++)
            sum[j] ^= apply(factor, load(row + i * stride + j * LANES));
    }
    for (ptrdiff_t j = 0; j < 4; j++)
        store(out + j * LANES, sum[j]);
}

/* One vector of columns, with four sums to hide their latency. */
static void combine_narrow(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                           const uint8_t *row, ptrdiff_t stride)
{
    vec sum[4] = {zero(), zero(), zero(), zero()};
    ptrdiff_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (ptrdiff_t j = 0; j < 4; j++)
            sum[j] ^= apply(stored_mapper(gf, factors[i + j]), load(row + (i + j) * stride));
    for (; i < count; i++)
        sum[0] ^= apply(stored_mapper(gf, factors[i]), load(row + i * stride));
    store(out, sum[0] ^ sum[1] ^ sum[2] ^ sum[3]);
}

static void combine(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                    const uint8_t *rows, ptrdiff_t stride, int width)
{
    int at = 0;
    for (; at + 3 * LANES < width; at += 4 * LANES)
        combine_wide(gf, out + at, factors, count, rows + at, stride);
    for (; at < width; at += LANES)
        combine_narrow(gf, out + at, factors, count, rows + at, stride);
}

static void multiply(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                     const uint8_t *packed, int width)
{
    combine(gf, out, factors, count, packed, round_to_block(width), width);
}

static void pack(const field *gf, uint8_t *packed, const uint8_t *rows, int count, int width)
{
    (void)gf;
    memcpy(packed, rows, (size_t)count * (size_t)round_to_block(width));
}
