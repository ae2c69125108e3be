/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The portable `eliminate`, by the method of the four Russians.
 *
 * Each plane is first sliced in place into eight rows of bits: column c is then bit c / length of
 * byte c % length of each row. Any sum of a plane's rows is then two lookups in a table.
 */
#include "pivots.h"
#include "words.h"

enum { STRIP_WORDS = 288 / WORD }; /* a whole row of the longest code of bytes */

typedef struct row_sums {
    word halves[2][16][STRIP_WORDS];
} row_sums;

static int row_length(int width)
{
    return round_to_block(width) / 8;
}

/* Swaps the number of each bit with the number of its row, so it is its own inverse. */
static void slice_plane(uint8_t *plane, ptrdiff_t length)
{
    for (uint8_t *at = plane; at < plane + length; at += WORD) {
        word rows[8];
        for (int i = 0; i < 8; i++)
            rows[i] = load_word(at + i * length);
#pragma GCC unroll 3
        for (int span = 1; span < 8; span *= 2)
#pragma GCC unroll 4
            for (int pair = 0; pair < 4; pair++) {
                const int i = pair + pair / span * span;
                const word low_bits = EACH_BYTE * (255 / ((1U << span) + 1));
                const word change = (rows[i] >> span ^ rows[i + span]) & low_bits;
                rows[i] ^= change << span;
                rows[i + span] ^= change;
            }
        for (int i = 0; i < 8; i++)
            store_word(at + i * length, rows[i]);
    }
}

static inline uint8_t byte_at(const uint8_t *plane, int column, int width)
{
    const ptrdiff_t length = row_length(width);
    unsigned byte = 0;
    for (int bit = 0; bit < 8; bit++)
        byte |= (plane[bit * length + column % length] >> column / length & 1U) << bit;
    return (uint8_t)byte;
}

static void tabulate_sums(row_sums *sums, const uint8_t *rows, ptrdiff_t length, int words)
{
    for (int half = 0; half < 2; half++) {
        word(*const table)[STRIP_WORDS] = sums->halves[half];
        memset(table[0], 0, sizeof table[0]);
        for (unsigned value = 1; value < 16; value++) {
            const uint8_t *const row = rows + (4 * half + __builtin_ctz(value)) * length;
            for (ptrdiff_t w = 0; w < words; w++)
                table[value][w] = table[value & (value - 1)][w] ^ load_word(row + w * WORD);
        }
    }
}

static void add_sum(uint8_t *restrict row, const row_sums *restrict sums, unsigned which, int words)
{
    const word *const low = sums->halves[0][which & 15], *const high = sums->halves[1][which >> 4];
#pragma GCC unroll 4
    for (ptrdiff_t w = 0; w < words; w++)
        store_word(row + w * WORD, load_word(row + w * WORD) ^ low[w] ^ high[w]);
}

/* Row `bit` of plane i gains the rows of `own` that which[i][bit] names. */
static void add_sums(const plane_matrix *matrix, const uint8_t *own, int first, uint8_t (*which)[8])
{
    const ptrdiff_t length = row_length(matrix->width);
    row_sums sums;
    for (ptrdiff_t at = 0; at < length; at += STRIP_WORDS * WORD) {
        const int words = min_int(STRIP_WORDS, (int)(length - at) / WORD);
        tabulate_sums(&sums, own + at, length, words);
        for (int i = first; i < matrix->count; i++)
            for (int bit = 0; bit < matrix->m; bit++)
                add_sum(matrix->planes + i * matrix->stride + bit * length + at, &sums,
                        which[i][bit], words);
    }
}

/* A row needs the normalised row of each pivot that it has, which is a sum of the present ones. */
static void clear_pivots(const plane_matrix *matrix, int index, const uint16_t *pivots,
                         byte_map inverse)
{
    const int m = matrix->m, length = row_length(matrix->width);
    const int first = first_cleared(matrix, index);
    uint8_t normalised[8] = {0}, which[MAX_PLANES][8];
    uint64_t needed[MAX_PLANES];
    for (int bit = 0; bit < 8 * m; bit++)
        normalised[bit % 8] |= (uint8_t)((inverse >> bit & 1) << bit / 8);
    memset(needed, 0, sizeof *needed * (size_t)matrix->count);
    for (int pivot = 0; pivot < m; pivot++) {
        const uint8_t *const column = matrix->planes + pivots[pivot] % length;
        const int shift = pivots[pivot] / length;
        for (int i = first; i < matrix->count; i++) {
            uint8_t bytes[8];
            uint64_t holders;
            for (ptrdiff_t bit = 0; bit < 8; bit++)
                bytes[bit] = column[i * matrix->stride + bit * length];
            memcpy(&holders, bytes, sizeof holders);
            needed[i] ^= (holders >> shift & LOW_BITS) * normalised[pivot];
        }
    }
    memcpy(which, needed, sizeof *needed * (size_t)matrix->count);
    for (int bit = 0; bit < m; bit++)
        which[index][bit] = normalised[bit] ^ (uint8_t)(1 << bit);
    add_sums(matrix, matrix->planes + index * matrix->stride, first, which);
}

static void slice_planes(const plane_matrix *matrix)
{
    for (int i = 0; i < matrix->count; i++)
        slice_plane(matrix->planes + i * matrix->stride, row_length(matrix->width));
}

int eliminate_sliced(const plane_matrix *given, const uint16_t *order, int order_count,
                     uint16_t *pivots)
{
    const plane_matrix matrix = *given; /* a copy, which byte stores cannot alias */
    pivot_queue queue;
    begin_queue(&queue, order, order_count);
    int solved = 0;
    slice_planes(&matrix);
    for (byte_map inverse; solved < matrix.count; solved++, pivots += matrix.m) {
        if (!choose_pivots(&queue, &matrix, matrix.planes + solved * matrix.stride, byte_at, pivots,
                           &inverse))
            break;
        clear_pivots(&matrix, solved, pivots, inverse);
    }
    slice_planes(&matrix);
    return solved;
}
