/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Graded multiplicities: the paper's closing suggestion. Each position gets a multiplicity in
 * proportion to its chance of being wrong, where the paper gives s to L positions and 0 to the
 * rest.
 */
#include "evidence/quick_math.h"
#include "stages.h"

#include <math.h>

/*
 * These model a word just out of the hard decoder's reach: the chance that its weakest symbol is
 * wrong, and by how many its errors exceed d / 2. Error rates change little around these values.
 */
static const float WEAKEST_CHANCE = 0.67F, EXCESS_ERRORS = 2.5F;

/* Symbols further above the weakest than this many medians are never wrong, or only in bursts. */
static const float FARTHEST = 64;

/* The steps of the search for the model's slope, and of that for the multiplicities' scale. */
enum { NEWTON_STEPS = 4, HALVINGS = 14 };

/* How far each eta lies above the least, by rank, in units of the median. */
static void measure_heights(const received_word *word, float *heights)
{
    const int n = word->code->n;
    double least = 0, unit = 0;
    for (int i = n - 1; i >= 0; i--)
        least = isfinite(word->eta[word->order[i]]) ? word->eta[word->order[i]] : least;
    for (int i = n / 2; i < n && !(unit > 0); i++)
        unit = word->eta[word->order[i]] - least;
    for (int i = n / 2; i >= 0 && isinf(unit); i--)
        unit = word->eta[word->order[i]] - least;
    const double scale = unit > 0 && isfinite(unit) ? 1 / unit : 1;
    for (int i = 0; i < n; i++) {
        const double height = (word->eta[word->order[i]] - least) * scale;
        heights[i] = (float)(height < 0 ? 0 : height < FARTHEST ? height : FARTHEST);
    }
}

/* The odds of an error fall exponentially with eta, as fast as makes the chances add up. */
static void model_chances(const float *heights, int n, float expected, float *chances)
{
    const float weakest_odds = WEAKEST_CHANCE / (1 - WEAKEST_CHANCE);
    float slope = (float)n / expected;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        float sum = 0, fall = 1e-6F;
        for (int i = 0; i < n; i++)
            chances[i] = 1 - 1 / (1 + weakest_odds * decay(at_most(slope * heights[i], FARTHEST)));
        for (int i = 0; i < n; i++) {
            sum += chances[i];
            fall += slope * heights[i] * chances[i] * (1 - chances[i]);
        }
        slope *= fminf(fmaxf(1 + (sum - expected) / fall, 0.25F), 4);
    }
}

/* Returns the conditions. */
static int round_multiplicities(const float *chances, int n, float scale, grading *plan)
{
    const int ell = plan->ell;
    int twice = 0;
    for (int i = 0; i < n; i++) {
        const int s = min_int((int)(scale * chances[i] + 0.5F), ell);
        plan->multiplicities[i] = (uint8_t)s;
        twice += s * (s + 1);
    }
    return twice / 2;
}

/* What rounding leaves over, which is much if chances are equal, goes to the weakest in turn. */
static void spend_conditions(const float *chances, int n, int budget, grading *plan)
{
    float scale = 0;
    for (int halvings = 0; halvings < HALVINGS; halvings++) {
        const float tried = scale + (float)(4 * plan->ell) / (float)(1 << halvings);
        scale = round_multiplicities(chances, n, tried, plan) <= budget ? tried : scale;
    }
    uint8_t *const s = plan->multiplicities;
    plan->conditions = round_multiplicities(chances, n, scale, plan);
    plan->L = 0;
    for (int i = 0; i < n; i++) {
        if (s[i] < (i ? s[i - 1] : plan->ell) && plan->conditions + s[i] < budget)
            plan->conditions += ++s[i];
        plan->L = s[i] ? i + 1 : plan->L;
    }
}

void grade_positions(received_word *word, const list_plan *plan, float burst_share, grading *out)
{
    const int n = word->code->n, d = word->code->r + 1;
    const float expected = (float)d / 2 + EXCESS_ERRORS;
    float heights[MAX_N] = {0}, chances[MAX_N];
    word_rank(word, BY_ETA);
    measure_heights(word, heights);
    model_chances(heights, n, expected * (1 - burst_share), chances);
    for (int i = 0; i < n; i++)
        chances[i] += expected * burst_share / (float)n;

    out->tau = plan->tau;
    out->ell = plan->ell;
    spend_conditions(chances, n, plan->conditions, out);
    out->needed = least_degree(word->code, plan, out->conditions);
    out->max_errors = 0;
    for (int errors = 1, score = 0; errors < d; errors++) {
        score += out->multiplicities[errors - 1];
        if (score + out->ell * (out->tau - errors) >= out->needed)
            out->max_errors = errors;
    }
}

work graded_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan,
                   float burst_share)
{
    grading graded;
    grade_positions(word, plan, burst_share, &graded);
    return search_locators(word, j, lists, &graded, SOFTRS_STAGE_GRADED);
}
