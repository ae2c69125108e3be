/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Guruswami and Sudan's decoder: the roots of the curve are message polynomials. */
#include "stages.h"

static const uint8_t *multipliers_of(const softrs_code *code, interpolator *lists)
{
    if (lists->multipliers_length != code->n) {
        lists->multipliers_length = code->n;
        for (int at = 0; at < code->n; at++)
            lists->multipliers[at] = code_multiplier(code, at);
    }
    return lists->multipliers;
}

/* The multiplicities of the points that the polynomial's values pass through. */
static int score_of(const curve_point *points, int count, const uint8_t *values,
                    const uint8_t *position_of)
{
    int score = 0;
    for (int i = 0; i < count; i++)
        score += values[position_of[points[i].x]] == points[i].y ? points[i].multiplicity : 0;
    return score;
}

work message_search(const received_word *word, judge *j, interpolator *lists, int count, int radius,
                    softrs_stage stage)
{
    const softrs_code *const code = word->code;
    const uint8_t *const multipliers = multipliers_of(code, lists);
    uint8_t position_of[256];
    int conditions = 0;
    for (curve_point *p = lists->points; p < lists->points + count; p++) {
        const uint8_t at = p->x;
        p->x = code->points[at];
        p->y = gf_div(&code->gf, map_byte(code->to_field, p->y), multipliers[at]);
        position_of[p->x] = at;
        conditions += p->multiplicity * (p->multiplicity + 1) / 2;
    }
    const curve_shape shape = message_shape(code, conditions);
    if (shape.ell == 0)
        return 0;
    const curve q =
        interpolate(&code->gf, &code->run, &shape, lists->points, count, lists->workspace);
    find_series_roots(&code->gf, &code->run, &q, code->k, &lists->roots);

    for (int i = 0; i < lists->roots.count; i++) {
        polynomial message;
        _Alignas(BLOCK) uint8_t values[MAX_N];
        poly_reverse(&message, lists->roots.terms[i], code->k - 1, MAX_N);
        poly_at_points(code, message.c, message.degree, 0, values);
        /* A series that goes on past k terms is no root, and cannot score above the degree. */
        if (score_of(lists->points, count, values, position_of) <= q.degree)
            continue;
        pattern errors = {0};
        for (int at = 0; at < code->n; at++)
            pattern_add(&errors, at,
                        code->symbol_of[gf_mul(&code->gf, values[at], multipliers[at])] ^
                            word->symbols[at]);
        if (errors.count <= radius)
            judge_propose(j, &errors, stage);
    }
    return interpolation_work(conditions, shape.ell);
}

work gs_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan)
{
    if (plan->conditions == 0)
        return 0;
    for (int at = 0; at < word->code->n; at++)
        lists->points[at] = (curve_point){(uint8_t)at, word->symbols[at], false, plan->s};
    return message_search(word, j, lists, word->code->n, plan->tau, SOFTRS_STAGE_GS);
}
