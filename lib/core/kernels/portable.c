/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels in plain C. They take a machine word of bytes at a time. */
#include "eta.h"
#include "kernels.h"
#include "kotter.h"
#include "marker_search.h"
#include "match.h"
#include "ranks.h"
#include "words.h"

/* Short loops over a strip unroll, and what they sum stays in registers. */
enum { STRIP = 32, STRIP_WORDS = STRIP / WORD };

/* Each byte times x. */
static inline word doubled(word bytes, int m, word reduction)
{
    const int top = (m - 1) & 7;
    const word tops = bytes >> top & EACH_BYTE;
    return (bytes & ((1U << top) - 1) * EACH_BYTE) << 1 ^ (filled(tops) & reduction);
}

static word reduction_of(const field *gf)
{
    return gf->exp[gf->m] * EACH_BYTE;
}

static inline void apply_map(uint8_t *out, word kept, const uint8_t *in, byte_map map, int length)
{
    for (ptrdiff_t i = 0; i < length; i += WORD) {
        const word bytes = load_word(in + i);
        word sum = load_word(out + i) & kept;
        for (int bit = 0; bit < 8; bit++)
            sum ^= (bytes >> bit & EACH_BYTE) * (uint8_t)(map >> 8 * bit);
        store_word(out + i, sum);
    }
}

static void map_bytes(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    apply_map(out, 0, in, map, length);
}

static void add_scaled(const field *gf, symbol_t *out, const symbol_t *in, symbol_t factor,
                       int length)
{
    byte_map map;
    if (!factor)
        return;
    memcpy(&map, gf->exp + gf->log[factor], sizeof map); /* the factor times each power of x */
    apply_map(out, ~(word)0, in, little_endian(map), length);
}

/* Horner's rule over the bits of the factors, so that the rows are only added. */
static void combine_some(const field *gf, symbol_t *out, word kept, const symbol_t *factors,
                         int count, const symbol_t *rows, ptrdiff_t stride, int width)
{
    const int m = gf->m;
    const word reduction = reduction_of(gf);
    const symbol_t *with_bit[8][BLOCK];
    int counts[8];
    for (int bit = 0; bit < m; bit++) {
        int listed = 0;
        for (int i = 0; i < count; i++) {
            with_bit[bit][listed] = rows + i * stride;
            listed += factors[i] >> bit & 1;
        }
        counts[bit] = listed;
    }
    for (ptrdiff_t at = 0; at < width; at += STRIP) {
        word sum[STRIP_WORDS] = {0};
        for (int bit = m - 1; bit >= 0; bit--) {
            for (int w = 0; w < STRIP_WORDS; w++)
                sum[w] = doubled(sum[w], m, reduction);
            for (int i = 0; i < counts[bit]; i++)
                for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
                    sum[w] ^= load_word(with_bit[bit][i] + at + w * WORD);
        }
        for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
            store_word(out + at + w * WORD, sum[w] ^ (load_word(out + at + w * WORD) & kept));
    }
}

static void combine(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                    const symbol_t *rows, ptrdiff_t stride, int width)
{
    for (int i = 0; i == 0 || i < count; i += BLOCK)
        combine_some(gf, out, i ? ~(word)0 : 0, factors + i, min_int(count - i, BLOCK),
                     rows + i * stride, stride, width);
}

static void pack(const field *gf, symbol_t *packed, const symbol_t *rows, int count, int width)
{
    (void)gf;
    memcpy(packed, rows, (size_t)count * (size_t)round_to_block(width));
}

static void multiply(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                     const symbol_t *packed, int width)
{
    combine(gf, out, factors, count, packed, round_to_block(width), width);
}

static int find_zeros(const symbol_t *values, int length, position_t *indices)
{
    int found = 0;
    for (int at = 0; at < length; at += WORD)
        if (has_zero_byte(load_word(values + at)))
            for (int i = at; i < min_int(at + WORD, length); i++)
                if (values[i] == 0)
                    indices[found++] = (position_t)i;
    return found;
}

/*
 * The correction polynomial moves up by one each step, so it is kept as a window that slides down.
 */
static int shortest_register(const field *gf, const symbol_t *sequence, int length,
                             symbol_t *connection, symbol_t *correction)
{
    symbol_t slides[2][4 * MAX_N + BLOCK];
    const size_t size = (size_t)length + 2;
    memset(slides[0], 0, 2 * size + WORD);
    memset(slides[1], 0, 2 * size + WORD);
    memset(connection, 0, (size + WORD - 1) / WORD * WORD);
    symbol_t *fix = slides[0] + size, last = 1; /* `fix` is still to be divided by `last` */
    connection[0] = fix[1] = 1;
    int order = 0;
    for (int step = 0, slide = 0; step < length; step++, fix--) {
        symbol_t discrepancy = 0;
        for (int i = 0; i <= order; i++)
            discrepancy ^= gf->exp[gf->log[connection[i]] + gf->log[sequence[step - i]]];
        const bool grows = discrepancy && 2 * order <= step;
        if (grows)
            memcpy(slides[!slide] + size, connection, (size_t)order + 1);
        add_scaled(gf, connection, fix, gf->exp[gf->log[discrepancy] + gf->log[gf->inverse[last]]],
                   step + 2 - order);
        if (grows) {
            slide = !slide;
            fix = slides[slide] + size;
            last = discrepancy;
            order = step + 1 - order;
        }
    }
    memset(correction, 0, size);
    add_scaled(gf, correction, fix, gf->inverse[last], length + 2 - order);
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

/* A strip times every value of the low half of a factor's bits, and of the high half. */
typedef struct multiples {
    word halves[2][16][STRIP_WORDS];
} multiples;

static inline void tabulate_multiples(multiples *of, const symbol_t *strip, int m, int half_bits,
                                      word reduction)
{
    for (ptrdiff_t w = 0; w < STRIP_WORDS; w++) {
        word power = load_word(strip + w * WORD), sums[16] = {0};
#pragma GCC unroll 8
        for (int bit = 0; bit < 2 * half_bits; bit++) {
            const int value = 1 << bit % half_bits;
#pragma GCC unroll 8
            for (int lower = 0; lower < value; lower++)
                of->halves[bit / half_bits][value + lower][w] = sums[value + lower] =
                    sums[lower] ^ power;
            power = doubled(power, m, reduction);
        }
    }
}

static inline word multiple(const multiples *of, unsigned factor, int half_bits, ptrdiff_t w)
{
    return of->halves[0][factor & ((1U << half_bits) - 1)][w] ^
           of->halves[1][factor >> half_bits][w];
}

/* From the top down, so that the pivot's lower bytes are read before they change. */
__attribute__((always_inline)) static inline kotter_key
update_rows(const field *gf, const kotter_basis *basis, kotter_step step, kotter_shape shape)
{
    const int m = gf->m, half_bits = shape.bits / 2;
    condition_table *const table = basis->table;
    const word reduction = reduction_of(gf);
    for (ptrdiff_t i = 0; i < basis->count; i++)
        step.factors[i] = step.quotients[step.logs[i]];
    multiples of;
    memset(of.halves[0][0], 0, STRIP);
    memset(of.halves[1][0], 0, STRIP);
    for (ptrdiff_t at = basis->width - STRIP; at >= (step.condition & -STRIP); at -= STRIP) {
        symbol_t *const own = table->values[step.pivot] + at;
        tabulate_multiples(&of, own, m, half_bits, reduction);
        word times_x[STRIP_WORDS];
        for (ptrdiff_t w = 0; w < STRIP_WORDS; w++) {
            const word points = load_word(table->points[0] + at + w * WORD);
            times_x[w] = load_word(own + w * WORD - 1) & load_word(table->chained + at + w * WORD);
            for (int bit = 0; bit < 2 * half_bits; bit++)
                times_x[w] ^= of.halves[bit / half_bits][1 << bit % half_bits][w] &
                              filled(points >> bit & EACH_BYTE);
        }
        for (int i = 0; i < basis->count; i++) {
            symbol_t *const row = table->values[i] + at;
            const unsigned factor = step.factors[i];
            for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
                store_word(row + w * WORD,
                           load_word(row + w * WORD) ^ multiple(&of, factor, half_bits, w));
        }
        for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
            store_word(own + w * WORD, load_word(own + w * WORD) ^ times_x[w]);
    }
    return choose_pivot(gf, basis, step.condition + 1, step.logs);
}

static void kotter(const field *gf, const kotter_basis *basis, int from, int to, symbol_t *records)
{
    if (gf->m <= 6)
        meet_conditions(gf, *basis, from, to, records, update_rows, (kotter_shape){.bits = 6});
    else
        meet_conditions(gf, *basis, from, to, records, update_rows, (kotter_shape){.bits = 8});
}

/*
 * The rows are short, so each two bits of a factor just choose a sum for its row to join. Horner's
 * rule over the sums does the rest. It goes from the top down, as the other update does.
 */
static inline void update_pivot(const field *gf, symbol_t *pivot, const symbol_t *factors,
                                int count, const symbol_t *rows, ptrdiff_t stride, int width)
{
    enum { WORDS = 2, DIGITS = 4 };
    const int m = gf->m;
    const word reduction = reduction_of(gf);
    for (ptrdiff_t at = (width - 1) & -(WORDS * WORD); at >= 0; at -= (ptrdiff_t)WORDS * WORD) {
        word sums[DIGITS][4][WORDS], total[WORDS] = {0};
#pragma GCC unroll 4
        for (int digit = 0; digit < DIGITS; digit++)
            memset(sums[digit], 0, sizeof sums[digit]);
        for (ptrdiff_t i = 0; i < count; i++) {
            word row[WORDS];
            memcpy(row, rows + i * stride + at, sizeof row);
            for (int digit = 0; digit < DIGITS; digit++)
                for (int w = 0; w < WORDS; w++)
                    sums[digit][factors[i] >> 2 * digit & 3][w] ^= row[w];
        }
        for (int digit = (m - 1) / 2; digit >= 0; digit--)
            for (int value = 2; value >= 1; value--)
                for (int w = 0; w < WORDS; w++)
                    total[w] =
                        doubled(total[w], m, reduction) ^ sums[digit][value][w] ^ sums[digit][3][w];
        for (ptrdiff_t w = WORDS - 1; w >= 0; w--) {
            symbol_t *const own = pivot + at + w * WORD;
            store_word(own, load_word(own) ^ load_word(own - 1) ^ total[w]);
        }
    }
}

static void retrace(const field *gf, const kotter_answer *answer, int count,
                    const symbol_t *records, int record_count)
{
    retrace_records(gf, *answer, count, records, record_count, update_pivot);
}

const kernels portable_kernels = {
    .name = "portable",
    .combine = combine,
    .pack = pack,
    .multiply = multiply,
    .add_scaled = add_scaled,
    .map = map_bytes,
    .find_zeros = find_zeros,
    .shortest_register = shortest_register,
    .pack_signs = pack_signs,
    .eta = find_eta,
    .rank = rank,
    .kotter = kotter,
    .retrace = retrace,
    .eliminate = eliminate_sliced,
    .match = match,
    .find_marker = find_marker,
    .prepare_walk = tabulate_rows,
    .walk = walk_by_rows,
};
