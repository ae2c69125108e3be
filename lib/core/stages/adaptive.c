/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Reduced list decoding with tau and L chosen for each word.
 *
 * The reliabilities give each symbol a chance of being wrong. From those the stage draws error
 * patterns that hard decoding would miss, and tries the plan whose guarantee covers the most of
 * them for its work; then the plan that covers the most of the rest, and so on. When none is
 * left to cover, it draws heavier patterns.
 */
#include "stages.h"

#include <math.h>
#include <string.h>

enum {
    MAX_PLANS = 512,
    MAX_REACH = 16,         /* errors past the hard decoder's; no affordable plan covers more */
    PLAN_CONDITIONS = 2000, /* a larger plan would take a whole budget */
    SAMPLES = 256,          /* error patterns of one draw: a few vectors of bytes */
    DRAWS = 6
};

/* Measured. A plan's yield is taken over its work and an overhead, so tiny plans do not crowd in.
 */
enum {
    WORK_TO_RATE_A_PLAN = 40,
    DRAW_WORK = 8000,
    DRAW_WORK_PER_SYMBOL = 30,
    PLAN_OVERHEAD = 20000
};

/* Each draw expects this many more errors, so that the last is about eight past the first. */
static const float ERRORS_PER_DRAW = 1.5F;

/* The model: how often the weakest symbol is wrong, and the share of errors that ignore levels. */
static const float WEAKEST_CHANCE = 0.75F, BURST_SHARE = 0.08F;

struct adaptive {
    int count;
    list_plan plans[MAX_PLANS];
    bool tried[MAX_PLANS];
    uint16_t dice[MAX_N][SAMPLES];
    uint8_t errors_within[MAX_N + 1][SAMPLES]; /* among the L least reliable positions */
    uint8_t open[SAMPLES];                     /* 1 where no plan tried so far covers a sample */
};

static work work_of(const list_plan *plan)
{
    return interpolation_work(plan->conditions, plan->ell);
}

/* Of the plans with one tau, tau_L and s, the one with the largest L covers the most. */
adaptive *adaptive_create(const softrs_code *code, size_t *bytes)
{
    adaptive *const a = allocate(sizeof *a, bytes);
    if (!a)
        return NULL;
    a->count = 0;
    for (int tau = code->r / 2 + 1; tau <= min_int(code->r, code->r / 2 + MAX_REACH); tau++)
        for (int L = code->n; L > 0 && a->count < MAX_PLANS; L--) {
            list_plan *const plan = &a->plans[a->count];
            if (fit_reduced(code, tau, L, PLAN_CONDITIONS, plan))
                a->count += a->count == 0 || plan[-1].tau != tau || plan[-1].tau_L != plan->tau_L ||
                            plan[-1].s != plan->s;
        }
    uint64_t state = 1;
    for (int j = 0; j < code->n; j++)
        for (int i = 0; i < SAMPLES; i++)
            a->dice[j][i] = (uint16_t)(next_random(&state) >> 48);
    return a;
}

/* Chances that fall geometrically with the level and sum to `expected`, with a floor for bursts. */
static void model_errors(const uint8_t *levels, int n, float expected, float *chances)
{
    float low = 0, high = 1, sum = 0;
    for (int step = 0; step < 10; step++) {
        float by_level[TOP_LEVEL + 1] = {WEAKEST_CHANCE};
        const float ratio = (low + high) / 2;
        for (int level = 1; level <= TOP_LEVEL; level++)
            by_level[level] = by_level[level - 1] * ratio + 1e-6F;
        sum = 0;
        for (int j = 0; j < n; j++)
            sum += chances[j] = by_level[levels[j]];
        *(sum < expected * (1 - BURST_SHARE) ? &low : &high) = ratio;
    }
    for (int j = 0; j < n; j++)
        chances[j] = expected * ((1 - BURST_SHARE) * chances[j] / sum + BURST_SHARE / (float)n);
}

static void draw_samples(adaptive *a, const received_word *word, const uint8_t *levels,
                         float expected)
{
    const int n = word->code->n;
    float chances[MAX_N];
    model_errors(levels, n, expected, chances);
    memset(a->errors_within[0], 0, SAMPLES);
    for (int j = 0; j < n; j++) {
        const uint16_t threshold = (uint16_t)(fminf(chances[word->order[j]], 0.99F) * 65536);
        for (int i = 0; i < SAMPLES; i++)
            a->errors_within[j + 1][i] =
                (uint8_t)(a->errors_within[j][i] + (a->dice[j][i] < threshold));
    }
    for (int i = 0; i < SAMPLES; i++)
        a->open[i] = a->errors_within[n][i] > word->code->r / 2;
}

/* Counts the open samples that the plan covers. It is plan_covers() in 16 bits, to vectorise. */
static int count_covered(const adaptive *a, const list_plan *plan, int n)
{
    const int16_t s = (int16_t)plan->s, ell = (int16_t)plan->ell;
    const int16_t needed = (int16_t)(plan->s * plan->tau_L - plan->ell * plan->tau);
    const uint8_t *const caught = a->errors_within[plan->L], *const all = a->errors_within[n];
    uint16_t count = 0;
    for (int i = 0; i < SAMPLES; i++)
        count += (uint16_t)(a->open[i] & ((int16_t)(s * caught[i] - ell * all[i]) >= needed));
    return count;
}

static void close_covered(adaptive *a, const list_plan *plan, int n)
{
    for (int i = 0; i < SAMPLES; i++)
        a->open[i] &= !plan_covers(plan, a->errors_within[n][i], a->errors_within[plan->L][i]);
}

static int best_plan(const adaptive *a, int n, work budget)
{
    int best = -1;
    double best_yield = 0;
    for (int i = 0; i < a->count; i++) {
        const list_plan *const plan = &a->plans[i];
        if (a->tried[i] || plan->L > n || work_of(plan) > budget)
            continue;
        const double yield = count_covered(a, plan, n) / (double)(work_of(plan) + PLAN_OVERHEAD);
        if (yield > best_yield) {
            best = i;
            best_yield = yield;
        }
    }
    return best;
}

work adaptive_search(received_word *word, judge *j, adaptive *a, interpolator *lists,
                     const list_plan *tried, work budget)
{
    const work granted = budget;
    const int n = word->code->n, t = word->code->r / 2;
    const work choosing = (work)a->count * WORK_TO_RATE_A_PLAN;
    const work drawing = DRAW_WORK + (work)n * DRAW_WORK_PER_SYMBOL;
    uint8_t levels[MAX_N];
    word_rank(word, BY_ETA);
    word_level_symbols(word, levels);
    memset(a->tried, 0, sizeof a->tried);

    for (int draw = 0; draw < DRAWS && (budget -= drawing) > 0; draw++) {
        draw_samples(a, word, levels, (float)t + ERRORS_PER_DRAW * (float)draw);
        close_covered(a, tried, n);
        for (int i = 0; i < a->count; i++)
            if (a->tried[i])
                close_covered(a, &a->plans[i], n);
        for (int i; (i = best_plan(a, n, budget -= choosing)) >= 0;) {
            rational_search(word, j, lists, &a->plans[i], SOFTRS_STAGE_REDUCED);
            budget -= work_of(&a->plans[i]);
            if (j->settled)
                return granted - budget;
            a->tried[i] = true;
            close_covered(a, &a->plans[i], n);
        }
    }
    return granted - budget;
}
