/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels in plain C. They take a machine word of symbols at a time. */
#include "eta.h"
#include "kernels.h"
#include "kotter.h"
#include "match.h"
#include "ranks.h"
#include "sync_word_search.h"
#include "words.h"

/* Short loops over a strip unroll, and what they sum stays in registers. */
enum { STRIP = 32 };

#include "row_sums.h"

static inline bool has_zero(word symbols)
{
    return (symbols - EACH_SYMBOL) & ~symbols & EACH_SYMBOL << (SYMBOL_BITS - 1);
}

/* A linear map of items of so many bits, from the image of each bit. */
static inline word mapped(word items, int bits, const word *images)
{
    const word each = (word)-1 / ((1U << bits) - 1);
    word sum = 0;
#pragma GCC unroll 16
    for (int bit = 0; bit < bits; bit++)
        sum ^= (items >> bit & each) * images[bit];
    return sum;
}

static void map_bytes(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    word images[8];
    for (int bit = 0; bit < 8; bit++)
        images[bit] = (uint8_t)(map >> 8 * bit);
    for (ptrdiff_t i = 0; i < length; i += WORD)
        store_word(out + i, mapped(load_word(in + i), 8, images));
}

static void add_scaled(const field *gf, symbol_t *out, const symbol_t *in, symbol_t factor,
                       int length)
{
    if (!factor)
        return;
    word images[SYMBOL_BITS];
    const symbol_t *const times_powers = gf->exp + gf->log[factor];
    for (int bit = 0; bit < SYMBOL_BITS; bit++)
        images[bit] = times_powers[bit];
    for (ptrdiff_t i = 0; i < length; i += PER_WORD)
        store_word(out + i, load_word(out + i) ^ mapped(load_word(in + i), SYMBOL_BITS, images));
}

static int find_zeros(const symbol_t *values, int length, position_t *indices)
{
    int found = 0;
    for (int at = 0; at < length; at += PER_WORD)
        if (has_zero(load_word(values + at)))
            for (int i = at; i < min_int(at + PER_WORD, length); i++)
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
    const ptrdiff_t size = length + 2;
    clear_symbols(slides[0], 2 * size + PER_WORD);
    clear_symbols(slides[1], 2 * size + PER_WORD);
    clear_symbols(connection, (size + PER_WORD - 1) / PER_WORD * PER_WORD);
    symbol_t *fix = slides[0] + size, last = 1; /* `fix` is still to be divided by `last` */
    connection[0] = fix[1] = 1;
    int order = 0;
    for (int step = 0, slide = 0; step < length; step++, fix--) {
        symbol_t discrepancy = 0;
        for (int i = 0; i <= order; i++)
            discrepancy ^= gf->exp[gf->log[connection[i]] + gf->log[sequence[step - i]]];
        const bool grows = discrepancy && 2 * order <= step;
        if (grows)
            copy_symbols(slides[!slide] + size, connection, order + 1);
        add_scaled(gf, connection, fix, gf->exp[gf->log[discrepancy] + gf->log[gf->inverse[last]]],
                   step + 2 - order);
        if (grows) {
            slide = !slide;
            fix = slides[slide] + size;
            last = discrepancy;
            order = step + 1 - order;
        }
    }
    clear_symbols(correction, size);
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

/* A strip times every value of each digit of a factor, which has two digits for each byte. */
enum { DIGITS = 2 * SYMBOL_BYTES };

typedef struct multiples {
    word digits[DIGITS][16][STRIP_WORDS];
} multiples;

static inline void tabulate_multiples(multiples *of, const symbol_t *strip, int m, int digit_bits,
                                      word reduction)
{
    for (ptrdiff_t w = 0; w < STRIP_WORDS; w++) {
        word power = load_word(strip + w * PER_WORD), sums[16] = {0};
#pragma GCC unroll 16
        for (int bit = 0; bit < DIGITS * digit_bits; bit++) {
            const int value = 1 << bit % digit_bits;
#pragma GCC unroll 8
            for (int lower = 0; lower < value; lower++)
                of->digits[bit / digit_bits][value + lower][w] = sums[value + lower] =
                    sums[lower] ^ power;
            power = doubled(power, m, reduction);
        }
    }
}

static inline word multiple(const multiples *of, unsigned factor, int digit_bits, ptrdiff_t w)
{
    word sum = of->digits[DIGITS - 1][factor >> (DIGITS - 1) * digit_bits][w];
    for (int digit = 0; digit < DIGITS - 1; digit++)
        sum ^= of->digits[digit][factor >> digit * digit_bits & ((1U << digit_bits) - 1)][w];
    return sum;
}

/* From the top down, so that the pivot's lower symbols are read before they change. */
__attribute__((always_inline)) static inline kotter_key
update_rows(const field *gf, const kotter_basis *basis, kotter_step step, kotter_shape shape)
{
    const int m = gf->m, digit_bits = shape.bits / DIGITS;
    condition_table *const table = basis->table;
    const word reduction = reduction_of(gf);
    for (ptrdiff_t i = 0; i < basis->count; i++)
        step.factors[i] = step.quotients[step.logs[i]];
    multiples of;
    for (int digit = 0; digit < DIGITS; digit++)
        memset(of.digits[digit][0], 0, sizeof of.digits[digit][0]);
    for (ptrdiff_t at = basis->width - STRIP; at >= (step.condition & -STRIP); at -= STRIP) {
        symbol_t *const own = table->values[step.pivot] + at;
        tabulate_multiples(&of, own, m, digit_bits, reduction);
        word times_x[STRIP_WORDS];
        for (ptrdiff_t w = 0; w < STRIP_WORDS; w++) {
            const word points = load_word(table->points[0] + at + w * PER_WORD);
            times_x[w] =
                load_word(own + w * PER_WORD - 1) & load_word(table->chained + at + w * PER_WORD);
            for (int bit = 0; bit < DIGITS * digit_bits; bit++)
                times_x[w] ^= of.digits[bit / digit_bits][1 << bit % digit_bits][w] &
                              filled(points >> bit & EACH_SYMBOL);
        }
        for (int i = 0; i < basis->count; i++) {
            symbol_t *const row = table->values[i] + at;
            const unsigned factor = step.factors[i];
            for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
                store_word(row + w * PER_WORD,
                           load_word(row + w * PER_WORD) ^ multiple(&of, factor, digit_bits, w));
        }
        for (ptrdiff_t w = 0; w < STRIP_WORDS; w++)
            store_word(own + w * PER_WORD, load_word(own + w * PER_WORD) ^ times_x[w]);
    }
    return choose_pivot(gf, basis, step.condition + 1, step.logs);
}

static void kotter(const field *gf, const kotter_basis *basis, int from, int to, symbol_t *records)
{
    if (gf->m <= FEWER_BITS)
        meet_conditions(gf, *basis, from, to, records, update_rows,
                        (kotter_shape){.bits = FEWER_BITS});
    else
        meet_conditions(gf, *basis, from, to, records, update_rows,
                        (kotter_shape){.bits = SYMBOL_BITS});
}

/*
 * The rows are short, so each two bits of a factor just choose a sum for its row to join. Horner's
 * rule over the sums does the rest. It goes from the top down, as the other update does.
 */
static inline void update_pivot(const field *gf, symbol_t *pivot, const symbol_t *factors,
                                int count, const symbol_t *rows, ptrdiff_t stride, int width)
{
    enum { WORDS = 2 * SYMBOL_BYTES, PAIRS = SYMBOL_BITS / 2 };
    const int m = gf->m;
    const word reduction = reduction_of(gf);
    for (ptrdiff_t at = (width - 1) & -(WORDS * PER_WORD); at >= 0;
         at -= (ptrdiff_t)WORDS * PER_WORD) {
        word sums[PAIRS][4][WORDS], total[WORDS] = {0};
#pragma GCC unroll 4
        for (int pair = 0; pair < PAIRS; pair++)
            memset(sums[pair], 0, sizeof sums[pair]);
        for (ptrdiff_t i = 0; i < count; i++) {
            word row[WORDS];
            memcpy(row, rows + i * stride + at, sizeof row);
            for (int pair = 0; pair < PAIRS; pair++)
                for (int w = 0; w < WORDS; w++)
                    sums[pair][factors[i] >> 2 * pair & 3][w] ^= row[w];
        }
        for (int pair = (m - 1) / 2; pair >= 0; pair--)
            for (int value = 2; value >= 1; value--)
                for (int w = 0; w < WORDS; w++)
                    total[w] =
                        doubled(total[w], m, reduction) ^ sums[pair][value][w] ^ sums[pair][3][w];
        for (ptrdiff_t w = WORDS - 1; w >= 0; w--) {
            symbol_t *const own = pivot + at + w * PER_WORD;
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
    .find_sync_word = find_sync_word,
    .prepare_walk = tabulate_rows,
    .walk = walk_by_rows,
};
