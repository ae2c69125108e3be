/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The list decoding of "auto". Several small plans that differ find more than one large one. */
#include "stages.h"

/*
 * Noise makes many errors, where eta points, and a plan for a large excess suits it. Bursts make
 * few more than hard decoding corrects, anywhere. With a share of 1 a rung is Wu's decoder.
 */
static const struct rung {
    int conditions;
    float burst_share, excess;
} ladder[] = {
    {500, 0, 1},     {500, 0.8F, 0.45F}, {1600, 0.1F, 1.3F}, {1000, 1, 0},
    {1200, 0, 0.6F}, {1000, 0.5F, 0.5F}, {800, 0, 2},        {4000, 0.1F, 1.2F},
    {4000, 1, 0},    {3000, 0, 0.5F},    {3000, 0.6F, 0.7F}, {3000, 0, 2.5F},
};

/* Past this many conditions for each symbol and check, a small code has no more to give. */
enum { USEFUL_CONDITIONS = 8 };

static bool fit_rung(const softrs_code *code, const struct rung *rung, list_plan *plan)
{
    if (rung > ladder && rung->conditions > USEFUL_CONDITIONS * code->n * code->r)
        return false;
    return rung->burst_share < 1 ? fit_graded(code, rung->conditions, rung->excess, plan)
                                 : fit_widest_wu(code, rung->conditions, plan);
}

work ladder_search(received_word *word, judge *j, interpolator *lists, work budget)
{
    const struct rung *const end = ladder + sizeof ladder / sizeof *ladder;
    work spent = 0;
    for (const struct rung *rung = ladder; rung < end && spent < budget && !j->settled; rung++) {
        list_plan plan;
        if (!fit_rung(word->code, rung, &plan) ||
            spent + interpolation_work(plan.conditions, plan.ell) > budget)
            continue;
        spent += rung->burst_share < 1 ? graded_search(word, j, lists, &plan, rung->burst_share)
                                       : rational_search(word, j, lists, &plan, SOFTRS_STAGE_WU);
    }
    return spent;
}
