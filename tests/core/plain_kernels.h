/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the kernels compute, a symbol at a time. */
#pragma once

#include "algebra/field.h"
#include "kernels/match.h"

#include <string.h>

static void add_scaled(const field *gf, symbol_t *out, const symbol_t *in, symbol_t factor,
                       int length)
{
    const symbol_t *const times = gf->exp + gf->log[factor];
    for (int i = 0; i < length; i++)
        out[i] ^= times[gf->log[in[i]]];
}

static void combine(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                    const symbol_t *rows, ptrdiff_t stride, int width)
{
    for (int j = 0; j < width; j++)
        out[j] = 0;
    for (int i = 0; i < count; i++)
        add_scaled(gf, out, rows + i * stride, factors[i], width);
}

static void pack(const field *gf, symbol_t *packed, const symbol_t *rows, int count, int width)
{
    (void)gf;
    copy_symbols(packed, rows, count * round_to_block(width));
}

static void multiply(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                     const symbol_t *packed, int width)
{
    combine(gf, out, factors, count, packed, round_to_block(width), width);
}

static uint8_t image_of(byte_map map, uint8_t byte)
{
    uint8_t image = 0;
    for (int bit = 0; bit < 8; bit++)
        image ^= byte >> bit & 1 ? (uint8_t)(map >> 8 * bit) : 0;
    return image;
}

static void map_bytes(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    for (int i = 0; i < length; i++)
        out[i] = image_of(map, in[i]);
}

static void add_mapped(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    for (int i = 0; i < length; i++)
        out[i] ^= image_of(map, in[i]);
}

static int find_zeros(const symbol_t *values, int length, symbol_t *indices)
{
    int found = 0;
    for (int i = 0; i < length; i++)
        if (values[i] == 0)
            indices[found++] = (symbol_t)i;
    return found;
}

static int shortest_register(const field *gf, const symbol_t *sequence, int length,
                             symbol_t *connection, symbol_t *correction)
{
    symbol_t previous[2 * MAX_N];
    const int size = length + 2;
    clear_symbols(connection, size);
    clear_symbols(correction, size);
    connection[0] = correction[1] = 1;
    int order = 0;
    for (int step = 0; step < length; step++) {
        symbol_t discrepancy = 0;
        for (int i = 0; i <= order; i++)
            discrepancy ^= gf->exp[gf->log[connection[i]] + gf->log[sequence[step - i]]];
        const bool grows = discrepancy && 2 * order <= step;
        if (grows)
            copy_symbols(previous, connection, order + 1);
        add_scaled(gf, connection, correction, discrepancy, step + 2 - order);
        if (grows) {
            clear_symbols(correction, size);
            add_scaled(gf, correction, previous, gf->inverse[discrepancy], order + 1);
            order = step + 1 - order;
        }
        memmove(correction + 1, correction, sizeof *correction * (size_t)(size - 1));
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

static void rank(const int32_t *keys, int count, int32_t *ranks)
{
    for (int i = 0; i < count; i++) {
        ranks[i] = 0;
        for (int j = 0; j < count; j++)
            ranks[i] += keys[j] < keys[i];
    }
}

static void kotter(const field *gf, const kotter_basis *basis, int from, int to, symbol_t *record)
{
    condition_table *const table = basis->table;
    for (int at = from; at < to; at++, record += record_size(basis->count)) {
        kotter_key least = NO_PIVOT;
        for (int i = 0; i < basis->count; i++)
            if (table->values[i][at] && basis->keys[i] < least)
                least = basis->keys[i];
        memcpy(record, &least, sizeof least);
        if (least == NO_PIVOT)
            continue;
        symbol_t *const pivot = table->values[least % ROW_KEYS];
        for (int i = 0; i < basis->count; i++) {
            symbol_t *const row = table->values[i], *const factor = record + KEY_SIZE + i;
            *factor = row == pivot ? table->points[0][at] ^ 1 : gf_div(gf, row[at], pivot[at]);
            if (row != pivot)
                add_scaled(gf, row, pivot, *factor, basis->width);
        }
        for (int i = basis->width - 1; i >= at; i--)
            pivot[i] = gf_mul(gf, pivot[i], table->points[0][at] ^ table->points[0][i]) ^
                       (i && table->chained[i] ? pivot[i - 1] : 0);
        basis->keys[least % ROW_KEYS] += DEGREE_UNIT;
    }
}

static void retrace(const field *gf, const kotter_answer *answer, int count,
                    const symbol_t *records, int record_count)
{
    while (record_count--) {
        const symbol_t *const record = records + record_count * record_size(count);
        kotter_key key;
        memcpy(&key, record, sizeof key);
        if (key == NO_PIVOT)
            continue;
        symbol_t *const pivot = answer->rows + key % ROW_KEYS * answer->stride;
        for (ptrdiff_t at = answer->stride - 1; at >= 0; at--) {
            symbol_t sum = pivot[at] ^ (at ? pivot[at - 1] : 0);
            for (int i = 0; i < count; i++)
                sum ^= gf_mul(gf, record[KEY_SIZE + i], answer->rows[i * answer->stride + at]);
            pivot[at] = sum;
        }
    }
}

static byte_map bytes_in(const uint8_t *plane, const uint16_t *columns, int count)
{
    byte_map map = 0;
    for (int i = 0; i < count; i++)
        map |= (byte_map)plane[columns[i]] << 8 * i;
    return map;
}

/* Earlier pivots are zero in the plane, so they are in every span. */
static bool choose_pivots(const uint8_t *plane, int m, const uint16_t *order, int order_count,
                          uint16_t *pivots)
{
    bool in_span[256] = {true};
    int found = 0;
    for (int i = 0; i < order_count && found < m; i++) {
        if (in_span[plane[order[i]]])
            continue;
        for (int byte = 0; byte < 1 << m; byte++)
            in_span[byte ^ plane[order[i]]] |= in_span[byte];
        pivots[found++] = order[i];
    }
    return found == m;
}

static int group_of(const plane_matrix *matrix, int index)
{
    return max_int(matrix->count - 1 - index, matrix->reduced - 1) / PLANE_GROUP;
}

static int eliminate(const plane_matrix *matrix, const uint16_t *order, int order_count,
                     uint16_t *pivots)
{
    const int m = matrix->m;
    for (int i = 0; i < matrix->count; i++, pivots += m) {
        uint8_t *const own = matrix->planes + i * matrix->stride;
        const int rows = i ? m : m - matrix->missing;
        if (!choose_pivots(own, rows, order, order_count, pivots))
            return i;
        for (int bit = rows; bit < m; bit++)
            pivots[bit] = pivots[rows - 1];
        map_bytes(own, own, invert_map(bytes_in(own, pivots, rows), rows), matrix->width);
        for (int j = 0; j < matrix->count; j++) {
            uint8_t *const other = matrix->planes + j * matrix->stride;
            if (j > i || (j < i && group_of(matrix, j) == group_of(matrix, i)))
                add_mapped(other, own, bytes_in(other, pivots, m), matrix->width);
        }
    }
    return matrix->count;
}

static const kernels plain_kernels = {
    .name = "plain",
    .combine = combine,
    .pack = pack,
    .multiply = multiply,
    .add_scaled = add_scaled,
    .map = map_bytes,
    .find_zeros = find_zeros,
    .shortest_register = shortest_register,
    .pack_signs = pack_signs,
    .rank = rank,
    .kotter = kotter,
    .retrace = retrace,
    .eliminate = eliminate,
    .match = match,
};
