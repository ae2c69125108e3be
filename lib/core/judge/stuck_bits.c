/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The fewest and most bits of a point that are tried as the pattern's period. A bit's place is its
 * number within its point.
 */
#include "stuck_bits.h"

#include "kernels/points.h"

#include <math.h>
#include <string.h>

enum { LEAST_PERIOD = 2, MOST_PERIOD = MAX_POINT_BITS };

/* A pattern explains up to this many parity bits by chance too often for them to count. */
static const double CHANCE_SAVING = 3;

typedef struct tally {
    int ones[MOST_PERIOD], all[MOST_PERIOD];
} tally;

static int place_of(const softrs_code *code, int position, int index, int period)
{
    return (position * code->interleave * code->m + index) % period;
}

/* A symbol with a byte for each bit, so that a sum of symbols counts the ones in each. */
typedef uint64_t spread_symbol[SYMBOL_BYTES];

/* The most symbols that one such sum can count, as each count has a byte. */
enum { MOST_SUMMED = 255 };

static void spread_symbols(const symbol_t *symbols, int n, spread_symbol *spread)
{
    for (int j = 0; j < n; j++)
        for (int byte = 0; byte < SYMBOL_BYTES; byte++)
            spread[j][byte] = spread_bits((uint8_t)(symbols[j] >> 8 * byte));
}

/* Adds `count` symbols from `first` on. They lie a period apart, so they have the same places. */
static void count_alike(const softrs_code *code, spread_symbol *symbols, int first, int count,
                        int period, tally *t)
{
    spread_symbol sum = {0};
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < count; i++)
        for (int byte = 0; byte < SYMBOL_BYTES; byte++)
            sum[byte] += symbols[first + i * period][byte];
    int place = place_of(code, first, 0, period);
    for (int index = 0; index < code->m; index++, place = place + 1 < period ? place + 1 : 0) {
        const int bit = symbol_bit(code, index);
        t->ones[place] += (int)(sum[WIDE ? bit / 8 : 0] >> 8 * (bit & 7) & 255);
        t->all[place] += count;
    }
}

/* Adds the symbols from `from` and before `to`. */
static void count_bits(const softrs_code *code, spread_symbol *symbols, int from, int to,
                       int period, tally *t)
{
    for (; from < to; from += MOST_SUMMED * period)
        for (int first = from; first < min_int(from + period, to); first++)
            count_alike(code, symbols, first,
                        min_int((to - first + period - 1) / period, MOST_SUMMED), period, t);
}

/* ln Gamma(x) by Stirling's series, within 0.002 from 1/2 up. libm's is not safe in threads. */
static double log_gamma(double x)
{
    return (x + 0.5) * log(x + 1) - log(x) - (x + 1) + 0.9189385 + 1 / (12 * (x + 1));
}

/* Bits to describe so many ones among `all`, at a rate not known before: Krichevsky-Trofimov. */
static double description_bits(int ones, int all)
{
    return (log_gamma(all + 1) + 2 * log_gamma(0.5) - log_gamma(ones + 0.5) -
            log_gamma(all - ones + 0.5)) /
           log(2);
}

static double description_by_place(const tally *t, int period)
{
    double bits = 0;
    for (int place = 0; place < period; place++)
        bits += description_bits(t->ones[place], t->all[place]);
    return bits;
}

/*
 * Whether the places' biases could save more bits than it takes to describe them. It spares nearly
 * every word the logarithms: a bias saves at most its chi-square, and costs half the bits of a
 * count.
 */
static bool may_have_pattern(const softrs_code *code, spread_symbol *symbols, int period)
{
    tally t = {0};
    count_bits(code, symbols, 0, code->n, period, &t);
    int64_t squares = 0;
    for (int place = 0; place < period; place++)
        squares += (int64_t)(2 * t.ones[place] - t.all[place]) * (2 * t.ones[place] - t.all[place]);
    const int each = code->n * code->m / period + 1;
    return 2 * squares > each * period * (31 - __builtin_clz((unsigned)each));
}

/*
 * Stuck places keep one value and need no corrections, unlike random ones. On BPSK or FSK, all
 * places are alike.
 */
static bool are_uneven(const softrs_code *code, spread_symbol *symbols, int period)
{
    tally t = {0};
    count_bits(code, symbols, 0, code->n, period, &t);
    int ones = 0;
    for (int place = 0; place < period; place++)
        ones += t.ones[place];
    return description_by_place(&t, period) < description_bits(ones, code->n * code->m);
}

/* The bits that are saved in describing the parity, once the message has shown each place's bias.
 */
static double parity_explained(const softrs_code *code, spread_symbol *symbols, int period)
{
    tally t = {0};
    const int end = code->message_at + code->k;
    count_bits(code, symbols, code->message_at, end, period, &t);
    const double of_message = description_by_place(&t, period);
    count_bits(code, symbols, 0, code->message_at, period, &t);
    count_bits(code, symbols, end, code->n, period, &t);
    return code->r * code->m - (description_by_place(&t, period) - of_message);
}

/*
 * The log-chance that random signs fit one given word so well, in the places that fit it worst.
 * Noise has at least one random place in four: the sign of I or Q.
 */
static double log_chance_of_fit(const received_word *word, bool by_bits, const symbol_t *changes,
                                const noise_table *table, int period)
{
    const softrs_code *const code = word->code;
    int histograms[MOST_PERIOD][TOP_LEVEL + 1] = {{0}};
    int counts[MOST_PERIOD] = {0}, flipped[MOST_PERIOD] = {0};
    for (int j = 0; j < code->n; j++)
        for (int index = 0; index < code->m; index++) {
            const int place = place_of(code, j, index, period);
            const uint8_t level = by_bits ? word->levels[j * code->m + index] : TYPICAL_LEVEL;
            histograms[place][level]++;
            counts[place]++;
            flipped[place] += level * (changes[j] >> symbol_bit(code, index) & 1);
        }
    double worst = -INFINITY, second = -INFINITY;
    for (int place = 0; place < period; place++) {
        noise_curve curve;
        noise_curve_of(&curve, table, histograms[place], TOP_LEVEL);
        const double own =
            counts[place] ? log_chance_of(&curve, table, counts[place], flipped[place]) : -INFINITY;
        second = fmax(second, fmin(worst, own));
        worst = fmax(worst, own);
    }
    return worst + (period > 4 ? second : 0);
}

int stuck_parity_bits(const received_word *word, bool by_bits, const pattern *errors,
                      const noise_table *bit_table, double chance)
{
    const softrs_code *const code = word->code;
    symbol_t symbols[MAX_N], changes[MAX_N] = {0};
    copy_symbols(symbols, word->symbols, MAX_N);
    pattern_apply(errors, symbols, 1);
    pattern_apply(errors, changes, 1);
    spread_symbol spread[MAX_N] = {{0}}, spread_changes[MAX_N];
    spread_symbols(symbols, code->n, spread);
    const bool constant = same_symbols(symbols, symbols + 1, code->n - 1);
    /* Zeros get half of the chance, and the other constants share the rest. */
    const double excused = log(chance / 2 / (symbols[0] ? code->gf.size : 1));
    double stuck = 0;
    for (int period = LEAST_PERIOD; period <= MOST_PERIOD; period++) {
        if (!may_have_pattern(code, spread, period))
            continue;
        const double explained = parity_explained(code, spread, period) - CHANCE_SAVING;
        if (explained <= stuck)
            continue;
        spread_symbols(changes, code->n, spread_changes);
        const bool uneven = are_uneven(code, spread_changes, period);
        if (constant
                ? uneven && log_chance_of_fit(word, by_bits, changes, bit_table, period) > excused
                : uneven || are_uneven(code, spread, period))
            stuck = explained;
    }
    return (int)stuck;
}
