/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "guard.h"

#include "stuck_bits.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* The default chance of decoding a word of noise. At ten words a second, a day gives under one. */
static const double DEFAULT_FALSE_ACCEPT = 1e-6;

/*
 * The tests' shares of max_false_accept. A proposal is believed if any test passes, so the shares
 * add up to 1 at most. Soft bits have the test of their levels and four minor ones; symbols have
 * the test of their levels, and their count as a minor one. With a likelihood for every value, the
 * test of those takes its share from that of the levels.
 */
static const double BIT_SHARE = 0.5, MINOR_SHARE = 0.125, SYMBOL_SHARE = 0.875, VALUE_SHARE = 0.5;

static double chance_allowed(const guard *g, noise_test test, bool beyond_doubt)
{
    if (beyond_doubt)
        return BEYOND_DOUBT;
    const double of_values =
        word_has_values(g->word) ? (g->by_bits ? BIT_SHARE / 2 : VALUE_SHARE) : 0;
    const noise_test foremost = g->by_bits ? BIT_LEVELS : SYMBOL_LEVELS;
    const double share = test == VALUE_COSTS ? of_values
                         : test == foremost  ? (g->by_bits ? BIT_SHARE : SYMBOL_SHARE) - of_values
                                             : MINOR_SHARE;
    return share * g->max_false_accept;
}

/* The levels that are added to each wrong symbol's weight, for being one of many wrong values. */
enum { WRONG_SYMBOL_LEVEL = 3 * TYPICAL_LEVEL / 2 };

/* The share of symbols that the hard decoder's answer may blame on bursts. */
static const double BURST_RATE = 0.25;

/* A rival must beat the hard decoder's answer by a third of what one such symbol costs. */
static int overruling_margin(int burst_cost)
{
    return burst_cost / 3;
}

/* What a symbol lost to a burst weighs in BURST_LEVELS. Low rates work with less certain bits. */
static int burst_level(const softrs_code *code)
{
    return TYPICAL_LEVEL + TYPICAL_LEVEL * code->r / code->n;
}

void guard_init(guard *g, int m)
{
    noise_table_init(&g->bit_table, 1);
    noise_table_init(&g->symbol_table, (1 << m) - 1);
}

double default_false_accept(const softrs_code *code)
{
    return fmax(DEFAULT_FALSE_ACCEPT,
                chance_within(code->n, code->gf.size - 1, code->r * code->m, code->r / 2));
}

void guard_configure(guard *g, const softrs_code *code, double max_false_accept)
{
    const int others = code->gf.size - 1, parity_bits = code->r * code->m;
    g->max_false_accept = max_false_accept > 0 ? max_false_accept : default_false_accept(code);
    g->symbol_count.believed =
        radius_limit(code->n, others, parity_bits, MINOR_SHARE * g->max_false_accept);
    g->symbol_count.certain = radius_limit(code->n, others, parity_bits, BEYOND_DOUBT);
    g->certain_bit_count = radius_limit(code->n * code->m, 1, parity_bits, BEYOND_DOUBT);
}

bool guard_obvious(const guard *g, const pattern *errors)
{
    if (errors->count <= max_int(g->symbol_count.certain, 0))
        return true;
    int bits = 0;
    for (int i = 0; i < errors->count; i++)
        bits += __builtin_popcount(errors->values[i]);
    return bits <= g->certain_bit_count;
}

void guard_begin(guard *g, received_word *word, bool by_bits)
{
    g->word = word;
    g->by_bits = by_bits;
    memset(g->measured, 0, sizeof g->measured);
}

static void weigh_symbols(guard *g)
{
    const received_word *const word = g->word;
    const int n = word->code->n, m = word->code->m;
    if (g->by_bits) {
        memset(g->symbol_weights, TOP_LEVEL, (size_t)n);
        for (int bit = 0; bit < m; bit++)
            for (int i = 0; i < n; i++)
                g->symbol_weights[i] =
                    (uint8_t)min_int(g->symbol_weights[i], word->levels[i * m + bit]);
    } else {
        word_level_symbols(word, g->symbol_weights);
    }
    for (int i = 0; i < n; i++)
        g->symbol_weights[i] =
            word->erasures && word->erasures[i]
                ? 0
                : (uint8_t)min_int(g->symbol_weights[i] + WRONG_SYMBOL_LEVEL, TOP_LEVEL);
}

static void measure(guard *g, noise_test test)
{
    const softrs_code *const code = g->word->code;
    if (!WIDE && test == VALUE_COSTS) {
        word_cost_values(g->word);
        value_bound_init(&g->values, g->word, chance_allowed(g, test, false));
    } else if (test == SYMBOL_LEVELS) {
        weigh_symbols(g);
        noise_curve_init(&g->curves[test], &g->symbol_table, g->symbol_weights, code->n, TOP_LEVEL);
    } else if (test == BURST_LEVELS) {
        burst_curve_init(&g->curves[test], &g->bit_table, g->word->levels, code->n, code->m,
                         burst_level(code));
    } else {
        noise_curve_of(&g->curves[test], &g->bit_table, g->word->level_counts,
                       test == BIT_LEVELS ? TOP_LEVEL : TYPICAL_LEVEL);
    }
}

/* The limit of a test that has been measured, if `stuck` of the parity bits prove nothing. */
static int limit_without(const guard *g, noise_test test, bool beyond_doubt, int stuck)
{
    const double chance = chance_allowed(g, test, beyond_doubt);
    if (!WIDE && test == VALUE_COSTS)
        return total_limit(&g->values, ldexp(chance, -stuck));
    return weight_limit(&g->curves[test], test == SYMBOL_LEVELS ? &g->symbol_table : &g->bit_table,
                        g->word->code->r * g->word->code->m - stuck, chance);
}

static closeness limits_of(guard *g, noise_test test)
{
    if (!g->measured[test]) {
        measure(g, test);
        g->limits[test] =
            (closeness){limit_without(g, test, false, 0), limit_without(g, test, true, 0)};
    }
    g->measured[test] = true;
    return g->limits[test];
}

/* The levels of the flipped bits, with a cap on each bit and on each symbol. */
static int flipped_levels(const received_word *word, const pattern *errors, int bit_cap,
                          int symbol_cap)
{
    const softrs_code *const code = word->code;
    int total = 0;
    for (int i = 0; i < errors->count; i++) {
        int sum = 0;
        for (unsigned bits = errors->values[i]; bits; bits &= bits - 1) {
            const int at = errors->positions[i] * code->m + symbol_bit(code, __builtin_ctz(bits));
            sum += min_int(word->levels[at], bit_cap);
        }
        total += min_int(sum, symbol_cap);
    }
    return total;
}

int guard_weight(guard *g, const pattern *errors, noise_test test)
{
    if (test == BURST_LEVELS)
        return flipped_levels(g->word, errors, TOP_LEVEL, burst_level(g->word->code));
    if (test < SYMBOL_LEVELS)
        return flipped_levels(g->word, errors, test == BIT_LEVELS ? TOP_LEVEL : TYPICAL_LEVEL,
                              INT_MAX);
    limits_of(g, test); /* which weighs the symbols, or their values */
    if (!WIDE && test == VALUE_COSTS)
        return total_of(&g->values, g->word, errors);
    int total = 0;
    for (int i = 0; i < errors->count; i++)
        total += g->symbol_weights[errors->positions[i]];
    return total;
}

int guard_limit(guard *g, noise_test test, bool beyond_doubt)
{
    const closeness limits = limits_of(g, test);
    return beyond_doubt ? limits.certain : limits.believed;
}

static int count_limit(const guard *g, bool beyond_doubt, int stuck)
{
    const softrs_code *const code = g->word->code;
    if (!stuck)
        return beyond_doubt ? g->symbol_count.certain : g->symbol_count.believed;
    return radius_limit(code->n, code->gf.size - 1, code->r * code->m - stuck,
                        beyond_doubt ? BEYOND_DOUBT : MINOR_SHARE * g->max_false_accept);
}

static bool passes_without(guard *g, const pattern *errors, bool beyond_doubt, int stuck)
{
    if (errors->count <= count_limit(g, beyond_doubt, stuck))
        return true;
    const int last = word_has_values(g->word) ? VALUE_COSTS : SYMBOL_LEVELS;
    for (int test = g->by_bits ? BIT_LEVELS : SYMBOL_LEVELS; test <= last; test++) {
        const int weight = guard_weight(g, errors, (noise_test)test);
        /* The burst test is slow to set up, and its limit never exceeds the plain one. */
        if (test == BURST_LEVELS && weight > guard_limit(g, BIT_LEVELS, beyond_doubt))
            continue;
        if (weight <= guard_limit(g, (noise_test)test, beyond_doubt) &&
            (!stuck || weight <= limit_without(g, (noise_test)test, beyond_doubt, stuck)))
            return true;
    }
    return false;
}

bool guard_passes(guard *g, const pattern *errors, bool beyond_doubt)
{
    if (!passes_without(g, errors, beyond_doubt, 0))
        return false;
    const int stuck = stuck_parity_bits(g->word, g->by_bits, errors, &g->bit_table,
                                        beyond_doubt ? BEYOND_DOUBT : g->max_false_accept);
    return !stuck || passes_without(g, errors, beyond_doubt, stuck);
}

bool guard_overrules(const guard *g, const pattern *errors, const pattern *hard_answer)
{
    /* The noise is told from the weaker half of the bits, which bursts leave alone. */
    const received_word *const word = g->word;
    const int bits = word->code->n * word->code->m;
    double squares = 0;
    for (int i = 0; i < bits; i++) {
        const int shortfall = max_int(TYPICAL_LEVEL - word->levels[i], 0);
        squares += shortfall * shortfall;
    }
    const double nats_per_level = TYPICAL_LEVEL * bits / fmax(squares, 1);
    const int cap = 1 + (int)(log(word->code->gf.size / BURST_RATE) / nats_per_level);
    return flipped_levels(word, errors, TOP_LEVEL, cap) + overruling_margin(cap) <
           flipped_levels(word, hard_answer, TOP_LEVEL, cap);
}
