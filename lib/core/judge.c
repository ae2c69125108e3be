/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "judge.h"

#include "reliability.h"

#include <float.h>
#include <limits.h>
#include <string.h>

static const double DEFAULT_FALSE_ACCEPT = 1e-6;
static const double BEYOND_DOUBT = 0x1p-32;

/*
 * A candidate is believed if any test passes, so their chances must add up to the guard at most.
 * Soft bits have all five tests; symbols have their levels, at a larger share, and their count.
 */
static const double BIT_SHARE = 0.5, MINOR_SHARE = 0.125, SYMBOL_SHARE = 0.875;

/* A wrong symbol is one of many wrong values, which costs about this much on its own. */
enum { WRONG_SYMBOL_LEVEL = 3 * TYPICAL_LEVEL / 2 };

/* The share of symbols that the hard decoder's answer may blame on bursts. */
static const double BURST_RATE = 0.25;

/* What a symbol lost to a burst costs in that test. Low rates work with less certain bits. */
static int burst_level(const softrs_code *code)
{
    return TYPICAL_LEVEL + TYPICAL_LEVEL * code->r / code->n;
}

void judge_init_guard(judge *j, int m)
{
    j->stops_early = true;
    noise_table_init(&j->bit_table, 1);
    noise_table_init(&j->symbol_table, (1 << m) - 1);
}

void judge_configure(judge *j, const softrs_code *code, double max_false_accept)
{
    const int others = code->gf.size - 1, parity_bits = code->r * code->m;
    j->max_false_accept =
        max_false_accept > 0
            ? max_false_accept
            : fmax(DEFAULT_FALSE_ACCEPT, chance_within(code->n, others, parity_bits, code->r / 2));
    j->symbol_count.believed =
        radius_limit(code->n, others, parity_bits, MINOR_SHARE * j->max_false_accept);
    j->symbol_count.certain = radius_limit(code->n, others, parity_bits, BEYOND_DOUBT);
    j->certain_bit_count = radius_limit(code->n * code->m, 1, parity_bits, BEYOND_DOUBT);
}

bool judge_obvious(const judge *j, const pattern *errors)
{
    if (errors->count <= max_int(j->symbol_count.certain, 0))
        return true;
    int bits = 0;
    for (int i = 0; i < errors->count; i++)
        bits += __builtin_popcount(errors->values[i]);
    return bits <= j->certain_bit_count;
}

void judge_begin(judge *j, received *frame, metric ranks_by)
{
    j->frame = frame;
    j->ranks_by = ranks_by;
    j->settled = false;
    j->hard_answer = NULL;
    j->count = 0;
    memset(j->measured, 0, sizeof j->measured);
    if (ranks_by == FLIPPED_BITS)
        frame_level_bits(frame);
    else
        frame_rank(frame, BY_ETA);
}

static bool guarding(const judge *j)
{
    return j->max_false_accept < 1;
}

static void weigh_symbols(judge *j)
{
    const received *const frame = j->frame;
    const int n = frame->code->n, m = frame->code->m;
    if (j->ranks_by == FLIPPED_BITS) {
        memset(j->symbol_weights, TOP_LEVEL, (size_t)n);
        for (int bit = 0; bit < m; bit++)
            for (int i = 0; i < n; i++)
                j->symbol_weights[i] =
                    (uint8_t)min_int(j->symbol_weights[i], frame->levels[i * m + bit]);
    } else {
        frame_level_symbols(frame, j->symbol_weights);
    }
    for (int i = 0; i < n; i++)
        j->symbol_weights[i] =
            frame->erasures && frame->erasures[i]
                ? 0
                : (uint8_t)min_int(j->symbol_weights[i] + WRONG_SYMBOL_LEVEL, TOP_LEVEL);
}

static closeness limits_of(judge *j, noise_test test)
{
    if (j->measured[test])
        return j->limits[test];
    const softrs_code *const code = j->frame->code;
    const noise_table *const table = test == SYMBOL_LEVELS ? &j->symbol_table : &j->bit_table;
    noise_curve curve;
    double share = test == BIT_LEVELS ? BIT_SHARE : MINOR_SHARE;
    if (test == SYMBOL_LEVELS) {
        weigh_symbols(j);
        noise_curve_init(&curve, table, j->symbol_weights, code->n, TOP_LEVEL);
        share = j->ranks_by == FLIPPED_BITS ? MINOR_SHARE : SYMBOL_SHARE;
    } else if (test == BURST_LEVELS) {
        burst_curve_init(&curve, table, j->frame->levels, code->n, code->m, burst_level(code));
    } else {
        noise_curve_init(&curve, table, j->frame->levels, code->n * code->m,
                         test == BIT_LEVELS ? TOP_LEVEL : TYPICAL_LEVEL);
    }
    const int parity_bits = code->r * code->m;
    j->limits[test].believed =
        weight_limit(&curve, table, parity_bits, share * j->max_false_accept);
    j->limits[test].certain = weight_limit(&curve, table, parity_bits, BEYOND_DOUBT);
    j->measured[test] = true;
    return j->limits[test];
}

/* The levels of the flipped bits, with a cap on each bit and on each symbol. */
static int flipped_levels(const received *frame, const pattern *errors, int bit_cap, int symbol_cap)
{
    const softrs_code *const code = frame->code;
    int total = 0;
    for (int i = 0; i < errors->count; i++) {
        int sum = 0;
        for (unsigned bits = errors->values[i]; bits; bits &= bits - 1) {
            const int at = errors->positions[i] * code->m + symbol_bit(code, __builtin_ctz(bits));
            sum += min_int(frame->levels[at], bit_cap);
        }
        total += min_int(sum, symbol_cap);
    }
    return total;
}

static int weight_in(judge *j, const pattern *errors, noise_test test)
{
    if (test == BURST_LEVELS)
        return flipped_levels(j->frame, errors, TOP_LEVEL, burst_level(j->frame->code));
    if (test != SYMBOL_LEVELS)
        return flipped_levels(j->frame, errors, test == BIT_LEVELS ? TOP_LEVEL : TYPICAL_LEVEL,
                              INT_MAX);
    limits_of(j, SYMBOL_LEVELS); /* which weighs the symbols */
    int total = 0;
    for (int i = 0; i < errors->count; i++)
        total += j->symbol_weights[errors->positions[i]];
    return total;
}

static int limit_for(judge *j, noise_test test, bool beyond_doubt)
{
    const closeness limits = limits_of(j, test);
    return beyond_doubt ? limits.certain : limits.believed;
}

static bool passes_a_test(judge *j, const pattern *errors, bool beyond_doubt)
{
    if (errors->count <= (beyond_doubt ? j->symbol_count.certain : j->symbol_count.believed))
        return true;
    for (int test = j->ranks_by == FLIPPED_BITS ? BIT_LEVELS : SYMBOL_LEVELS;
         test < NOISE_TEST_COUNT; test++) {
        const int weight = weight_in(j, errors, (noise_test)test);
        /* The burst test is slow to set up, and its limit never exceeds the plain one. */
        if (test == BURST_LEVELS && weight > limit_for(j, BIT_LEVELS, beyond_doubt))
            continue;
        if (weight <= limit_for(j, (noise_test)test, beyond_doubt))
            return true;
    }
    return false;
}

static double cost_of_change(const judge *j, int position, uint8_t value)
{
    const received *const frame = j->frame;
    if (j->ranks_by == CHANGED_ETA)
        return fminf(fmaxf(frame->eta[position], -FLT_MAX), FLT_MAX);
    if (j->ranks_by == SYMBOL_ODDS) {
        float probabilities[256];
        frame_probabilities(frame, position, probabilities);
        const uint8_t hard = frame->symbols[position];
        return log(probabilities[hard] / (double)fmaxf(probabilities[hard ^ value], FLT_TRUE_MIN));
    }
    const float *const soft = frame->soft + (ptrdiff_t)position * frame->code->m;
    double cost = 0;
    for (unsigned bits = value; bits; bits &= bits - 1)
        cost += magnitude(soft[symbol_bit(frame->code, __builtin_ctz(bits))]);
    return cost;
}

static bool gives_codeword(const received *frame, const pattern *errors)
{
    _Alignas(BLOCK) uint8_t word[MAX_N], syndrome[MAX_N], zeros[MAX_N];
    memcpy(word, frame->symbols, MAX_N);
    pattern_apply(errors, word, 1);
    code_syndrome(frame->code, word, syndrome);
    return frame->code->run.find_zeros(syndrome, frame->code->r, zeros) == frame->code->r;
}

/* Every stage lists positions in rising order, so equal patterns are equal bytes. */
static bool already_listed(const judge *j, const pattern *errors)
{
    for (int i = 0; i < j->count; i++) {
        const pattern *const other = &j->candidates[i].errors;
        if (other->count == errors->count &&
            memcmp(other->positions, errors->positions, (size_t)errors->count) == 0 &&
            memcmp(other->values, errors->values, (size_t)errors->count) == 0)
            return true;
    }
    return false;
}

/*
 * Confidently wrong symbols make the sent word look unlikely. So under the guard, a rival must
 * clearly beat the hard decoder's answer also when such symbols are forgiven.
 */
static bool beats_hard_answer(const judge *j, const pattern *errors)
{
    /* The noise is told from the weaker half of the bits, which bursts leave alone. */
    const received *const frame = j->frame;
    const int bits = frame->code->n * frame->code->m;
    double squares = 0;
    for (int i = 0; i < bits; i++) {
        const int shortfall = max_int(TYPICAL_LEVEL - frame->levels[i], 0);
        squares += shortfall * shortfall;
    }
    const double nats_per_level = TYPICAL_LEVEL * bits / fmax(squares, 1);
    const int cap = 1 + (int)(log(frame->code->gf.size / BURST_RATE) / nats_per_level);
    return flipped_levels(frame, errors, TOP_LEVEL, cap) + cap / 3 <
           flipped_levels(frame, j->hard_answer, TOP_LEVEL, cap);
}

static bool believable(judge *j, const pattern *errors, double cost)
{
    if (isinf(cost)) /* it flips a certain bit */
        return false;
    if (!guarding(j))
        return true;
    if (j->hard_answer && !beats_hard_answer(j, errors))
        return false;
    return passes_a_test(j, errors, false);
}

/* Ties go to fewer changes, then to the earlier proposal. Returns the rank. */
static int insert(judge *j, const pattern *errors, double cost, softrs_stage stage)
{
    int rank = j->count;
    for (; rank > 0; rank--) {
        const candidate *const above = judge_ranked(j, rank - 1);
        if (above->cost < cost || (above->cost == cost && above->errors.count <= errors->count))
            break;
    }
    if (rank == SOFTRS_MAX_LIST)
        return rank;
    const uint8_t slot = j->count < SOFTRS_MAX_LIST ? (uint8_t)j->count++ : j->ranks[j->count - 1];
    memmove(j->ranks + rank + 1, j->ranks + rank, (size_t)(j->count - 1 - rank));
    j->ranks[rank] = slot;
    j->candidates[slot] = (candidate){*errors, cost, stage};
    return rank;
}

void judge_propose(judge *j, const pattern *errors, softrs_stage stage)
{
    if (already_listed(j, errors))
        return;
    double cost = 0;
    for (int i = 0; i < errors->count; i++)
        cost += cost_of_change(j, errors->positions[i], errors->values[i]);
    if (stage != SOFTRS_STAGE_HARD &&
        !(believable(j, errors, cost) && gives_codeword(j->frame, errors)))
        return;
    if (stage == SOFTRS_STAGE_HARD && j->ranks_by == FLIPPED_BITS)
        j->hard_answer = errors;
    if (insert(j, errors, cost, stage) == 0 && j->stops_early)
        j->settled = passes_a_test(j, errors, true);
}

bit_bounds judge_bit_bounds(judge *j)
{
    enum { ANY = MAX_BITS * TOP_LEVEL };
    bit_bounds bounds = {ANY, ANY, ANY};
    if (j->count)
        bounds.best = (int)fmin(judge_ranked(j, 0)->cost * j->frame->level_scale, ANY);
    if (guarding(j)) {
        bounds.believed = limits_of(j, BIT_LEVELS).believed;
        bounds.believed_capped = limits_of(j, CAPPED_BIT_LEVELS).believed;
    }
    return bounds;
}
