/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "guard.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* A day of noise, at ten words a second, gives less than one false decode. */
static const double DEFAULT_FALSE_ACCEPT = 1e-6;

/*
 * A candidate is believed if any test passes, so their chances must add up to the guard at most.
 * Soft bits have five tests; symbols have their levels, at a larger share, and their count. With a
 * likelihood for every value, the test of their costs takes its share from that of the levels.
 */
static const double BIT_SHARE = 0.5, MINOR_SHARE = 0.125, SYMBOL_SHARE = 0.875, VALUE_SHARE = 0.5;

/* A wrong symbol is one of many wrong values, which costs about this much on its own. */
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

void guard_configure(guard *g, const softrs_code *code, double max_false_accept)
{
    const int others = code->gf.size - 1, parity_bits = code->r * code->m;
    g->max_false_accept =
        max_false_accept > 0
            ? max_false_accept
            : fmax(DEFAULT_FALSE_ACCEPT, chance_within(code->n, others, parity_bits, code->r / 2));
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

static closeness count_value_limits(guard *g)
{
    const double chance = VALUE_SHARE * g->max_false_accept;
    word_cost_values(g->word);
    value_bound_init(&g->values, g->word, chance);
    return (closeness){total_limit(&g->values, chance), total_limit(&g->values, BEYOND_DOUBT)};
}

static closeness bound_level_limits(guard *g, noise_test test)
{
    const softrs_code *const code = g->word->code;
    const noise_table *const table = test == SYMBOL_LEVELS ? &g->symbol_table : &g->bit_table;
    noise_curve curve;
    double share = test == BIT_LEVELS ? BIT_SHARE : MINOR_SHARE;
    if (test == SYMBOL_LEVELS) {
        weigh_symbols(g);
        noise_curve_init(&curve, table, g->symbol_weights, code->n, TOP_LEVEL);
        share =
            g->by_bits ? MINOR_SHARE : SYMBOL_SHARE - (word_has_values(g->word) ? VALUE_SHARE : 0);
    } else if (test == BURST_LEVELS) {
        burst_curve_init(&curve, table, g->word->levels, code->n, code->m, burst_level(code));
    } else {
        if (!g->measured[BIT_LEVELS] && !g->measured[CAPPED_BIT_LEVELS])
            count_weights(g->word->levels, code->n * code->m, g->level_counts);
        noise_curve_of(&curve, table, g->level_counts,
                       test == BIT_LEVELS ? TOP_LEVEL : TYPICAL_LEVEL);
    }
    const int parity_bits = code->r * code->m;
    return (closeness){weight_limit(&curve, table, parity_bits, share * g->max_false_accept),
                       weight_limit(&curve, table, parity_bits, BEYOND_DOUBT)};
}

static closeness limits_of(guard *g, noise_test test)
{
    if (!g->measured[test])
        g->limits[test] = test == VALUE_COSTS ? count_value_limits(g) : bound_level_limits(g, test);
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
    if (test == VALUE_COSTS)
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

bool guard_passes(guard *g, const pattern *errors, bool beyond_doubt)
{
    if (errors->count <= (beyond_doubt ? g->symbol_count.certain : g->symbol_count.believed))
        return true;
    const int last = word_has_values(g->word) ? VALUE_COSTS : SYMBOL_LEVELS;
    for (int test = g->by_bits ? BIT_LEVELS : SYMBOL_LEVELS; test <= last; test++) {
        const int weight = guard_weight(g, errors, (noise_test)test);
        /* The burst test is slow to set up, and its limit never exceeds the plain one. */
        if (test == BURST_LEVELS && weight > guard_limit(g, BIT_LEVELS, beyond_doubt))
            continue;
        if (weight <= guard_limit(g, (noise_test)test, beyond_doubt))
            return true;
    }
    return false;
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
