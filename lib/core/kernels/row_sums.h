/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The kernels `combine`, `pack` and `multiply`, by adding rows and doubling their sums. The file
 * that includes this has chosen the `word` of words.h, and STRIP: the symbols that stay in
 * registers.
 */
#pragma once

#include "kernels.h"
#include "words.h"

enum { PER_WORD = WORD / SYMBOL_BYTES, STRIP_WORDS = STRIP / PER_WORD };

static const size_t EACH_SYMBOL = SIZE_MAX / (MAX_LENGTH - 1); /* 1 in each */

/* Symbols of 1 become all ones. */
static inline word filled(word flags)
{
    return (flags << SYMBOL_BITS) - flags;
}

/* Each symbol times x. */
static inline word doubled(word items, int m, size_t reduction)
{
    const int top = (m - 1) & (SYMBOL_BITS - 1);
    const word tops = items >> top & EACH_SYMBOL;
    return (items & ((1U << top) - 1) * EACH_SYMBOL) << 1 ^ (filled(tops) & reduction);
}

static size_t reduction_of(const field *gf)
{
    return gf->exp[gf->m] * EACH_SYMBOL;
}

/* Horner's rule over the bits of the factors, so that the rows are only added. */
static void combine_some(const field *gf, symbol_t *out, size_t kept, const symbol_t *factors,
                         int count, const symbol_t *rows, ptrdiff_t stride, int width)
{
    const int m = gf->m;
    const size_t reduction = reduction_of(gf);
    const symbol_t *with_bit[SYMBOL_BITS][BLOCK];
    int counts[SYMBOL_BITS];
    for (int bit = 0; bit < m; bit++) {
        int listed = 0;
        for (int i = 0; i < count; i++) {
            with_bit[bit][listed] = rows + i * stride;
            listed += factors[i] >> bit & 1;
        }
        counts[bit] = listed;
    }
    for (ptrdiff_t at = 0; at < width; at += STRIP) {
        word sum[STRIP_WORDS];
        memset(sum, 0, sizeof sum);
        for (int bit = m - 1; bit >= 0; bit--) {
            for (int w = 0; w < STRIP_WORDS; w++)
                sum[w] = doubled(sum[w], m, reduction);
            for (int i = 0; i < counts[bit]; i++)
                for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
                    sum[w] ^= load_word(with_bit[bit][i] + at + w * PER_WORD);
        }
        for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
            store_word(out + at + w * PER_WORD,
                       sum[w] ^ (load_word(out + at + w * PER_WORD) & kept));
    }
}

static void combine(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                    const symbol_t *rows, ptrdiff_t stride, int width)
{
    for (int i = 0; i == 0 || i < count; i += BLOCK)
        combine_some(gf, out, i ? SIZE_MAX : 0, factors + i, min_int(count - i, BLOCK),
                     rows + i * stride, stride, width);
}

/* The columns that are summed at once. A packed matrix has all rows of each such part in turn. */
enum { PART = 32, PART_WORDS = PART / PER_WORD };

static void pack(const field *gf, symbol_t *packed, const symbol_t *rows, int count, int width)
{
    (void)gf;
    for (int first = 0; first < width; first += PART)
        for (ptrdiff_t i = 0; i < count; i++, packed += PART)
            copy_symbols(packed, rows + i * round_to_block(width) + first, PART);
}

/*
 * A factor has two digits. Each row joins one sum for the value of each, so it is added twice
 * whatever m is. The sums for the values that have some bit then make a step of Horner's rule.
 */
__attribute__((always_inline)) static inline void sum_by_digits(const field *gf, symbol_t *out,
                                                                const symbol_t *factors, int count,
                                                                const symbol_t *rows, int words)
{
    const int m = gf->m, low_bits = (m + 1) / 2, values = 1 << low_bits;
    word sums[2 << SYMBOL_BITS / 2][PART_WORDS], total[PART_WORDS];
    memset(sums, 0, sizeof *sums * 2 * (size_t)values);
    memset(total, 0, sizeof total);
    for (ptrdiff_t i = 0; i < count; i++, rows += PART) {
        word *const low = sums[factors[i] & (values - 1)];
        word *const high = sums[values + (factors[i] >> low_bits & (values - 1))];
        for (ptrdiff_t w = 0; w < words; w++) {
            const word row = load_word(rows + w * PER_WORD);
            low[w] ^= row;
            high[w] ^= row;
        }
    }
    for (int bit = m - 1; bit >= 0; bit--) {
        word(*const digit)[PART_WORDS] = sums + bit / low_bits * values;
        const int half = 1 << bit % low_bits;
        for (int w = 0; w < words; w++)
            total[w] = doubled(total[w], m, reduction_of(gf));
        for (int value = 0; value < half; value++)
            for (int w = 0; w < words; w++) {
                total[w] ^= digit[half + value][w];
                digit[value][w] ^= digit[half + value][w];
            }
    }
    memcpy(out, total, sizeof *total * (size_t)words);
}

static void multiply(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                     const symbol_t *packed, int width)
{
    for (int first = 0; first < width; first += PART, packed += (ptrdiff_t)count * PART)
        if (width - first > PART / 2)
            sum_by_digits(gf, out + first, factors, count, packed, PART_WORDS);
        else
            sum_by_digits(gf, out + first, factors, count, packed, (PART_WORDS + 1) / 2);
}
