/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "binary_image.h"

#include <string.h>

size_t binary_image_bytes(const softrs_code *code)
{
    return (size_t)code->r * 2 * PLANE_STRIDE;
}

void binary_image_init(binary_image *image, const softrs_code *code, uint8_t *memory)
{
    memset(memory, 0, binary_image_bytes(code));
    image->code = code;
    image->planes = memory;
    image->unsolved = memory + (size_t)code->r * PLANE_STRIDE;
    image->bits = 0;
}

static uint8_t *plane(const binary_image *image, int index)
{
    return image->planes + (ptrdiff_t)index * PLANE_STRIDE;
}

static void fill_unsolved(binary_image *image)
{
    const softrs_code *const code = image->code;
    const int n = code->n;
    image->bits = n * code->m;
    memset(image->unsolved, 0, (size_t)code->r * PLANE_STRIDE);
    for (ptrdiff_t i = 0; i < code->r; i++) {
        uint8_t checks[MAX_N] = {0};
        for (int j = 0; j < n; j++)
            checks[j] = gf_mul(&code->gf, code->weights[j], code->powers[i * MAX_N + j]);
        for (ptrdiff_t bit = 0; bit < code->m; bit++)
            code->run.add_scaled(&code->gf, image->unsolved + i * PLANE_STRIDE + bit * n, checks,
                                 (uint8_t)(code->to_field >> 8 * bit), n);
    }
}

void binary_image_begin(binary_image *image, const softrs_code *code)
{
    image->code = code;
    if (image->bits != code->n * code->m)
        fill_unsolved(image);
    image->columns = image->bits;
}

void add_sum_column(binary_image *image, const uint8_t *checks)
{
    uint8_t *const column = image->unsolved + image->columns++;
    for (ptrdiff_t i = 0, r = image->code->r; i < r; i++)
        column[i * PLANE_STRIDE] = checks[i];
}

void eliminate(binary_image *image, const uint8_t *syndrome, const uint16_t *order)
{
    const softrs_code *const code = image->code;
    const int m = code->m;
    for (int i = 0; i < code->r; i++) {
        memcpy(plane(image, i), image->unsolved + (ptrdiff_t)i * PLANE_STRIDE,
               (size_t)round_to_block(image->columns));
        plane(image, i)[image->columns] = syndrome[i];
    }
    const plane_matrix matrix = {.planes = image->planes,
                                 .stride = PLANE_STRIDE,
                                 .count = code->r,
                                 .m = m,
                                 .width = image->columns + 1,
                                 .reduced = (signature_bits(image) + m - 1) / m};
    code->run.eliminate(&matrix, order, image->columns, image->pivots);
    memset(image->is_pivot, 0, (size_t)image->columns);
    for (int i = 0; i < code->r * m; i++)
        image->is_pivot[image->pivots[i]] = true;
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
    if (m == 8 && bits == 64) { /* the usual case, which unrolls */
        for (int i = 0; i < count; i++) {
            uint64_t signature = 0;
            for (ptrdiff_t p = 0; p < 8; p++)
                signature |= (uint64_t)last[columns[i] - p * PLANE_STRIDE] << 8 * p;
            signatures[i] = signature;
        }
        return;
    }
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
