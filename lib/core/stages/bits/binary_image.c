/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "binary_image.h"

#include <string.h>

size_t binary_image_bytes(const softrs_code *code)
{
    return (size_t)code->r * (PLANE_STRIDE + MAX_N);
}

void binary_image_init(binary_image *image, const softrs_code *code, uint8_t *memory)
{
    memset(memory, 0, binary_image_bytes(code));
    image->code = code;
    image->planes = memory;
    image->checks = memory + (size_t)code->r * PLANE_STRIDE;
    image->checks_length = 0;
}

static uint8_t *plane(const binary_image *image, int index)
{
    return image->planes + (ptrdiff_t)index * PLANE_STRIDE;
}

static void fill_planes(binary_image *image, const uint8_t *syndrome)
{
    const softrs_code *const code = image->code;
    const int n = code->n;
    if (image->checks_length != n) {
        image->checks_length = n;
        for (int j = 0; j < n; j++)
            for (int i = 0; i < code->r; i++)
                image->checks[i * MAX_N + j] =
                    gf_mul(&code->gf, code->weights[j], code->powers[i * MAX_N + j]);
    }
    image->columns = n * code->m;
    for (int i = 0; i < code->r; i++) {
        for (ptrdiff_t bit = 0; bit < code->m; bit++) {
            const uint8_t element = (uint8_t)(code->to_field >> 8 * bit);
            code->run.combine(&code->gf, plane(image, i) + bit * n, &element, 1,
                              image->checks + (ptrdiff_t)i * MAX_N, 0, n);
        }
        plane(image, i)[image->columns] = syndrome[i];
    }
}

/* Takes the first m columns that are independent in this plane. Earlier pivots are zero in it. */
static void choose_pivots(binary_image *image, int index, const uint16_t *order)
{
    const int m = image->code->m;
    const uint8_t *const bytes = plane(image, index);
    byte_map reduce = IDENTITY_MAP; /* takes the span of the columns so far to zero */
    for (int found = 0; found < m; order++) {
        const uint8_t rest = map_byte(reduce, bytes[*order]);
        if (rest) {
            reduce ^= (reduce >> __builtin_ctz(rest) & LOW_BITS) * rest;
            image->pivots[index * m + found++] = *order;
            image->is_pivot[*order] = true;
        }
    }
}

/* Each plane's bytes in the m columns, as a map. */
static void gather(const binary_image *image, const uint16_t *columns, byte_map *maps)
{
    size_t at[8];
    for (int bit = 0; bit < 8; bit++) /* a fixed count unrolls; no byte has the bits past m */
        at[bit] = columns[min_int(bit, image->code->m - 1)];
    const uint8_t *bytes = image->planes;
    for (int i = 0, r = image->code->r; i < r; i++, bytes += PLANE_STRIDE) {
        byte_map map = 0;
        for (int bit = 0; bit < 8; bit++)
            map |= (byte_map)bytes[at[bit]] << 8 * bit;
        maps[i] = map;
    }
}

void eliminate(binary_image *image, const uint8_t *syndrome, const uint16_t *order)
{
    const softrs_code *const code = image->code;
    fill_planes(image, syndrome);
    memset(image->is_pivot, 0, (size_t)image->columns);
    for (int i = 0; i < code->r; i++) {
        while (image->is_pivot[*order])
            order++;
        choose_pivots(image, i, order);
        byte_map maps[MAX_N];
        gather(image, image->pivots + (ptrdiff_t)i * code->m, maps);
        code->run.map(plane(image, i), plane(image, i), invert_map(maps[i], code->m),
                      image->columns + 1);
        /* Going back and forth starts each pass on the planes that are still in the cache. */
        for (int step = 0; step < code->r; step++) {
            const int other = i % 2 ? step : code->r - 1 - step;
            if (other != i)
                code->run.add_mapped(plane(image, other), plane(image, i), maps[other],
                                     image->columns + 1);
        }
    }
}

int signature_bits(const binary_image *image)
{
    return min_int(64, image->code->r * image->code->m);
}

int pivot_of_signature_bit(const binary_image *image, int bit)
{
    const int m = image->code->m;
    return image->pivots[(image->code->r - 1 - bit / m) * m + bit % m];
}

void read_signatures(const binary_image *image, const uint16_t *columns, int count,
                     uint64_t *signatures)
{
    const int m = image->code->m, bits = signature_bits(image);
    const uint8_t *const last = plane(image, image->code->r - 1);
    for (int i = 0; i < count; i++) {
        const uint8_t *byte = last + columns[i];
        uint64_t signature = *byte;
        for (int shift = m; shift < bits; shift += m) {
            byte -= PLANE_STRIDE;
            signature |= (uint64_t)*byte << shift;
        }
        signatures[i] = signature;
    }
}
