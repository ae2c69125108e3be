/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The plain versions, which define what every kernel computes. */
#include "kernels.h"
#include "marker_search.h"
#include "match.h"

#include <string.h>

static void add_scaled(const field *gf, uint8_t *out, const uint8_t *in, uint8_t factor, int length)
{
    const uint8_t *const times = gf->exp + gf->log[factor];
    for (int i = 0; i < length; i++)
        out[i] ^= times[gf->log[in[i]]];
}

static void combine(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                    const uint8_t *rows, ptrdiff_t stride, int width)
{
    memset(out, 0, (size_t)width);
    int i = 0;
    for (; i + 1 < count; i += 2) {
        const uint8_t *const a = rows + i * stride, *const b = a + stride;
        const uint8_t *const times_a = gf->exp + gf->log[factors[i]];
        const uint8_t *const times_b = gf->exp + gf->log[factors[i + 1]];
        for (int j = 0; j < width; j++)
            out[j] ^= times_a[gf->log[a[j]]] ^ times_b[gf->log[b[j]]];
    }
    if (i < count)
        add_scaled(gf, out, rows + i * stride, factors[i], width);
}

static void pack(const field *gf, uint8_t *packed, const uint8_t *rows, int count, int width)
{
    (void)gf;
    memcpy(packed, rows, (size_t)count * (size_t)round_to_block(width));
}

static void multiply(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                     const uint8_t *packed, int width)
{
    combine(gf, out, factors, count, packed, round_to_block(width), width);
}

static void tabulate(byte_map map, uint8_t table[256])
{
    table[0] = 0;
    for (int bit = 0; bit < 8; bit++)
        for (int low = 0; low < 1 << bit; low++)
            table[(1 << bit) + low] = table[low] ^ (uint8_t)(map >> 8 * bit);
}

static void map_bytes(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    uint8_t table[256];
    tabulate(map, table);
    for (int i = 0; i < length; i++)
        out[i] = table[in[i]];
}

static void add_mapped(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    uint8_t table[256];
    tabulate(map, table);
    for (int i = 0; i < length; i++)
        out[i] ^= table[in[i]];
}

static int find_zeros(const uint8_t *values, int length, uint8_t *indices)
{
    int found = 0;
    for (int i = 0; i < length; i++)
        if (values[i] == 0)
            indices[found++] = (uint8_t)i;
    return found;
}

static int shortest_register(const field *gf, const uint8_t *sequence, int length,
                             uint8_t *connection, uint8_t *correction)
{
    uint8_t previous[2 * MAX_N];
    const size_t size = (size_t)length + 2;
    memset(connection, 0, size);
    memset(correction, 0, size);
    connection[0] = correction[1] = 1;
    int order = 0;
    for (int step = 0; step < length; step++) {
        uint8_t discrepancy = 0;
        for (int i = 0; i <= order; i++)
            discrepancy ^= gf->exp[gf->log[connection[i]] + gf->log[sequence[step - i]]];
        const bool grows = discrepancy && 2 * order <= step;
        if (grows)
            memcpy(previous, connection, (size_t)order + 1);
        add_scaled(gf, connection, correction, discrepancy, step + 2 - order);
        if (grows) {
            memset(correction, 0, size);
            add_scaled(gf, correction, previous, gf->inverse[discrepancy], order + 1);
            order = step + 1 - order;
        }
        memmove(correction + 1, correction, size - 1);
        correction[0] = 0;
    }
    return order;
}

static int pack_signs(const float *soft, int count, uint8_t *packed)
{
    int silent = 0;
    for (int i = 0; i < count; i++)
        silent += !((soft[i] > 0) | (soft[i] < 0));
    for (int start = 0; start < count; start += 8) {
        unsigned byte = 0;
        for (int bit = 0; bit < min_int(8, count - start); bit++)
            byte |= (unsigned)(soft[start + bit] > 0) << bit;
        packed[start / 8] = (uint8_t)byte;
    }
    return silent;
}

static void kotter(const field *gf, const kotter_step *step)
{
    uint8_t *const pivot = step->pivot;
    for (int i = 0; i < step->row_count; i++)
        add_scaled(gf, step->rows[i] + step->from, pivot + step->from, step->factors[i],
                   step->to - step->from);
    for (int i = step->to - 1; i >= step->split; i--)
        pivot[i] = gf->exp[gf->log[pivot[i]] + gf->log[step->at]] ^ pivot[i - step->x_stride];
    for (int i = step->split - 1; i >= step->from; i--)
        pivot[i] = gf->exp[gf->log[pivot[i]] + gf->log[step->at ^ step->points[i]]] ^
                   (pivot[i - 1] & step->chained[i]);
}

const kernels portable_kernels = {
    .name = "portable",
    .combine = combine,
    .pack = pack,
    .multiply = multiply,
    .add_scaled = add_scaled,
    .map = map_bytes,
    .add_mapped = add_mapped,
    .find_zeros = find_zeros,
    .shortest_register = shortest_register,
    .pack_signs = pack_signs,
    .kotter = kotter,
    .match = match,
    .find_marker = find_marker,
};
