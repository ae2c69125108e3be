/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "binary_image.h"

#include <string.h>

/*
 * A narrow image has this many columns for each check. Errors thin out quickly past the solved
 * bits, and where a code is worth using, most words have none beyond these.
 */
static const double NARROW_REACH = 1.75;

/*
 * A narrow image must be this many times narrower than the whole, as other words are solved twice.
 */
enum { LEAST_NARROWING = 3 };

/* The side, in bytes, of the squares that are transposed at once. */
enum { TILE = 16 };

/* With the syndrome it fills whole blocks. It is 0 if narrowing would not pay. */
static int narrow_width_of(const softrs_code *code)
{
    const int width = round_to_block((int)(NARROW_REACH * code->r * code->m)) - 1;
    return LEAST_NARROWING * width <= code->n * code->m ? width : 0;
}

static ptrdiff_t round_to_tile(int count)
{
    return (count + TILE - 1) & -TILE;
}

static int plane_bits_of(const softrs_code *code)
{
    return min_int(code->m, 8);
}

static int plane_count_of(const softrs_code *code)
{
    return (code->r * code->m + plane_bits_of(code) - 1) / plane_bits_of(code);
}

static ptrdiff_t stride_of(const softrs_code *code)
{
    return WIDE ? (round_to_block(code->n * code->m + 1) + BLOCK) | BLOCK : BYTE_PLANE_STRIDE;
}

size_t binary_image_bytes(const softrs_code *code)
{
    const int planes = plane_count_of(code);
    const ptrdiff_t by_column = round_to_tile(code->n * code->m) * round_to_tile(planes);
    return (size_t)(2 * planes * stride_of(code) + (narrow_width_of(code) ? by_column : 0));
}

void binary_image_init(binary_image *image, const softrs_code *code, uint8_t *memory)
{
    memset(memory, 0, binary_image_bytes(code));
    image->code = code;
    image->plane_count = plane_count_of(code);
    image->plane_bits = plane_bits_of(code);
    image->stride = stride_of(code);
    image->planes = memory;
    image->unsolved = memory + image->plane_count * image->stride;
    image->by_column = image->unsolved + image->plane_count * image->stride;
    image->bits = 0;
}

static uint8_t *plane(const binary_image *image, int index)
{
    return image->planes + index * plane_stride(image);
}

/* Writes the checks of syndrome symbol i, for some columns of `planes` that are zero so far. */
static inline void put_checks(const binary_image *image, uint8_t *planes, int i,
                              const symbol_t *values, int count)
{
    if (!WIDE) {
        memcpy(planes + i * plane_stride(image), values, (size_t)count);
        return;
    }
    const int m = image->code->m, lowest = (image->code->r - 1 - i) * m;
    for (int byte = lowest / 8; 8 * byte < lowest + m; byte++) {
        uint8_t *const to = planes + (image->plane_count - 1 - byte) * plane_stride(image);
        for (int j = 0; j < count; j++)
            to[j] |= (uint8_t)(values[j] << lowest % 8 >> 8 * (byte - lowest / 8));
    }
}

static void fill_unsolved(binary_image *image)
{
    const softrs_code *const code = image->code;
    const int n = code->n;
    image->bits = n * code->m;
    image->has_by_column = false;
    memset(image->unsolved, 0, (size_t)(image->plane_count * plane_stride(image)));
    symbol_t checks[MAX_N], of_bit[MAX_N];
    copy_symbols(checks, code->weights, MAX_N);
    for (int i = 0; i < code->r; i++) {
        for (int bit = 0; bit < code->m; bit++) {
            clear_symbols(of_bit, MAX_N);
            code->run.add_scaled(&code->gf, of_bit, checks, element_of_bit(code, bit), n);
            put_checks(image, image->unsolved + bit * n, i, of_bit, n);
        }
        for (int j = 0; j < n; j++)
            checks[j] = gf_mul(&code->gf, checks[j], code->points[j]);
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
    for (ptrdiff_t i = 0, planes = image->plane_count; i < planes; i++)
        column[i * plane_stride(image)] = checks[i];
}

/* The planes have `width` columns, which the syndrome joins. Returns false if they were too few. */
static bool solve_planes(binary_image *image, const uint16_t *order, int width)
{
    const softrs_code *const code = image->code;
    for (int i = 0; WIDE && i < image->plane_count; i++)
        plane(image, i)[width] = 0;
    for (int i = 0; i < code->r; i++)
        put_checks(image, image->planes + width, i, image->syndrome + i, 1);
    const int m = image->plane_bits;
    const plane_matrix matrix = {.planes = image->planes,
                                 .stride = plane_stride(image),
                                 .count = image->plane_count,
                                 .m = m,
                                 .missing = image->plane_count * m - code->r * code->m,
                                 .width = width + 1,
                                 .reduced = (signature_bits(image) + m - 1) / m};
    return code->run.eliminate(&matrix, order, width, image->pivots) == matrix.count;
}

static void solve_whole(binary_image *image)
{
    image->narrow_width = 0;
    for (int i = 0; i < image->plane_count; i++)
        memcpy(plane(image, i), image->unsolved + i * plane_stride(image),
               (size_t)round_to_block(image->columns));
    solve_planes(image, image->order, image->columns);
}

/* Four perfect shuffles, which compilers vectorise. */
static inline void transpose(uint8_t tile[TILE][TILE])
{
#pragma GCC unroll 4
    for (int pass = 0; pass < 4; pass++) {
        uint8_t shuffled[TILE / 2][2 * TILE];
        for (ptrdiff_t row = 0; row < TILE / 2; row++)
#pragma GCC unroll 1
            for (ptrdiff_t i = 0; i < TILE; i++) {
                shuffled[row][2 * i] = tile[row][i];
                shuffled[row][2 * i + 1] = tile[TILE / 2 + row][i];
            }
        memcpy(tile, shuffled, sizeof shuffled);
    }
}

static void fill_by_column(binary_image *image)
{
    const int planes = image->plane_count;
    image->has_by_column = true;
    for (int first = 0; first < planes; first += TILE)
        for (ptrdiff_t column = 0; column < image->bits; column += TILE) {
            uint8_t tile[TILE][TILE];
            for (int i = 0; i < TILE; i++)
                memcpy(tile[i],
                       image->unsolved + min_int(first + i, planes - 1) * plane_stride(image) +
                           column,
                       TILE);
            transpose(tile);
            for (int i = 0; i < TILE; i++)
                memcpy(image->by_column + (column + i) * round_to_tile(planes) + first, tile[i],
                       TILE);
        }
}

static void gather_columns(binary_image *image, int width)
{
    const int planes = image->plane_count;
    const uint16_t *const order = image->order;
    if (!image->has_by_column)
        fill_by_column(image);
    for (int first = 0; first < planes; first += TILE) {
        const uint8_t *const from = image->by_column + first;
        uint8_t *const to = plane(image, first);
        for (int place = 0; place < width; place += TILE) {
            uint8_t tile[TILE][TILE];
            for (int i = 0; i < TILE; i++)
                memcpy(tile[i], from + order[place + i] * round_to_tile(planes), TILE);
            transpose(tile);
            for (ptrdiff_t i = 0; i < min_int(TILE, planes - first); i++)
                memcpy(to + i * plane_stride(image) + place, tile[i], TILE);
        }
    }
}

static bool solve_narrow(binary_image *image, int width)
{
    uint16_t in_turn[2 * MAX_CHECKS];
    for (int place = 0; place < width; place++)
        image->places[image->order[place]] = in_turn[place] = (uint16_t)place;
    image->places[image->columns] = (uint16_t)width;
    image->narrow_width = width;
    gather_columns(image, width);
    if (!solve_planes(image, in_turn, width))
        return false;
    for (int i = 0; i < image->plane_count * image->plane_bits; i++)
        image->pivots[i] = image->order[image->pivots[i]];
    return true;
}

void eliminate(binary_image *image, const symbol_t *syndrome, const uint16_t *order,
               bool may_narrow)
{
    const int checks = image->plane_count * image->plane_bits;
    const int width = may_narrow ? narrow_width_of(image->code) : 0;
    image->syndrome = syndrome;
    image->order = order;
    if (!width || !solve_narrow(image, width))
        solve_whole(image);
    memset(image->is_pivot, 0, (size_t)image->columns);
    for (int i = 0; i < checks; i++)
        image->is_pivot[image->pivots[i]] = true;
}

void widen(binary_image *image)
{
    if (image->narrow_width)
        solve_whole(image);
}

int signature_bits(const binary_image *image)
{
    return min_int(64, image->code->r * image->code->m);
}

int pivot_of_signature_bit(const binary_image *image, int bit)
{
    const int m = image->plane_bits;
    return image->pivots[(image->plane_count - 1 - bit / m) * m + bit % m];
}

void read_signatures(const binary_image *image, const uint16_t *columns, int count,
                     uint64_t *signatures)
{
    const int m = image->plane_bits, bits = signature_bits(image);
    const uint8_t *const last = plane(image, image->plane_count - 1);
    if (m == 8 && bits == 64) { /* the usual case, which unrolls */
        for (int i = 0; i < count; i++) {
            const ptrdiff_t place = place_of_column(image, columns[i]);
            uint64_t signature = 0;
            for (ptrdiff_t p = 0; p < 8; p++)
                signature |= (uint64_t)last[place - p * plane_stride(image)] << 8 * p;
            signatures[i] = signature;
        }
        return;
    }
    for (int i = 0; i < count; i++) {
        const uint8_t *byte = last + place_of_column(image, columns[i]);
        uint64_t signature = *byte;
        for (int shift = m; shift < bits; shift += m) {
            byte -= plane_stride(image);
            signature |= (uint64_t)*byte << shift;
        }
        signatures[i] = signature;
    }
}
