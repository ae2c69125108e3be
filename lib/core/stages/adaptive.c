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

enum { MAX_PLANS = 512, MAX_REACH = 16, PLAN_CONDITIONS = 2000, SAMPLES = 256, DRAWS = 6 };

typedef struct adaptive {
    int count;
    list_plan plans[MAX_PLANS];
    bool tried[MAX_PLANS];
    uint16_t dice[MAX_N][SAMPLES];
    uint8_t errors_within[MAX_N + 1][SAMPLES]; /* among the L least reliable positions */
    uint8_t open[SAMPLES];                     /* 1 where no plan tried so far covers a sample */
} adaptive;

static work work_of(const list_plan *plan)
{
    return 3000 + (work)plan->conditions * (plan->ell + 4) * (plan->conditions + 200) / 120;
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
    const float weakest = 0.75F, burst_share = 0.08F;
    float low = 0, high = 1, sum = 0;
    for (int step = 0; step < 10; step++) {
        float by_level[TOP_LEVEL + 1] = {weakest};
        const float ratio = (low + high) / 2;
        for (int level = 1; level <= TOP_LEVEL; level++)
            by_level[level] = by_level[level - 1] * ratio + 1e-6F;
        sum = 0;
        for (int j = 0; j < n; j++)
            sum += chances[j] = by_level[levels[j]];
        *(sum < expected * (1 - burst_share) ? &low : &high) = ratio;
    }
    for (int j = 0; j < n; j++)
        chances[j] = expected * ((1 - burst_share) * chances[j] / sum + burst_share / (float)n);
}

static void draw_samples(adaptive *a, const received *frame, const uint8_t *levels, float expected)
{
    const int n = frame->code->n;
    float chances[MAX_N];
    model_errors(levels, n, expected, chances);
    memset(a->errors_within[0], 0, SAMPLES);
    for (int j = 0; j < n; j++) {
        const uint16_t threshold = (uint16_t)(fminf(chances[frame->order[j]], 0.99F) * 65536);
        for (int i = 0; i < SAMPLES; i++)
            a->errors_within[j + 1][i] =
                (uint8_t)(a->errors_within[j][i] + (a->dice[j][i] < threshold));
    }
    for (int i = 0; i < SAMPLES; i++)
        a->open[i] = a->errors_within[n][i] > frame->code->r / 2;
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
        const double yield = count_covered(a, plan, n) / (double)(work_of(plan) + 20000);
        if (yield > best_yield) {
            best = i;
            best_yield = yield;
        }
    }
    return best;
}

void adaptive_search(softrs_decoder *decoder, work budget)
{
    adaptive *const a = decoder->adaptive;
    const int n = decoder->code->n, t = decoder->code->r / 2;
    const work choosing = (work)a->count * 40, drawing = 8000 + (work)n * 30;
    uint8_t levels[MAX_N];
    frame_rank(&decoder->frame, BY_ETA);
    frame_level_symbols(&decoder->frame, levels);
    memset(a->tried, 0, sizeof a->tried);

    for (int draw = 0; draw < DRAWS && (budget -= drawing) > 0; draw++) {
        draw_samples(a, &decoder->frame, levels, (float)t + 1.5F * (float)draw);
        close_covered(a, &decoder->plan, n);
        for (int i = 0; i < a->count; i++)
            if (a->tried[i])
                close_covered(a, &a->plans[i], n);
        for (int i; (i = best_plan(a, n, budget -= choosing)) >= 0;) {
            rational_search(decoder, &a->plans[i], SOFTRS_STAGE_REDUCED);
            if (decoder->judge.settled)
                return;
            budget -= work_of(&a->plans[i]);
            a->tried[i] = true;
            close_covered(a, &a->plans[i], n);
        }
    }
}
