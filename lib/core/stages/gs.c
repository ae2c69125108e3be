/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Guruswami and Sudan's decoder: the roots of the curve are message polynomials. */
#include "stages.h"

static const uint8_t *multipliers_of(softrs_decoder *decoder)
{
    interpolator *const lists = decoder->lists;
    if (lists->multipliers_length != decoder->code->n) {
        lists->multipliers_length = decoder->code->n;
        for (int j = 0; j < decoder->code->n; j++)
            lists->multipliers[j] = code_multiplier(decoder->code, j);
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

void message_search(softrs_decoder *decoder, int count, int radius, softrs_stage stage)
{
    const softrs_code *const code = decoder->code;
    interpolator *const lists = decoder->lists;
    const uint8_t *const multipliers = multipliers_of(decoder);
    uint8_t position_of[256];
    int conditions = 0;
    for (curve_point *p = lists->points; p < lists->points + count; p++) {
        const uint8_t j = p->x;
        p->x = code->points[j];
        p->y = gf_div(&code->gf, map_byte(code->to_field, p->y), multipliers[j]);
        position_of[p->x] = j;
        conditions += p->multiplicity * (p->multiplicity + 1) / 2;
    }
    const curve_shape shape = message_shape(code, conditions);
    if (shape.ell == 0)
        return;
    const curve q = interpolate(code, &shape, lists->points, count, lists->workspace);
    find_series_roots(code, &q, code->k, &lists->roots);

    for (int i = 0; i < lists->roots.count; i++) {
        polynomial message;
        _Alignas(BLOCK) uint8_t values[MAX_N];
        poly_reverse(&message, lists->roots.terms[i], code->k - 1);
        poly_at_points(code, message.c, message.degree, values);
        /* A series that goes on past k terms is no root, and cannot score above the degree. */
        if (score_of(lists->points, count, values, position_of) <= q.degree)
            continue;
        pattern errors = {0};
        for (int j = 0; j < code->n; j++)
            pattern_add(&errors, j,
                        code->symbol_of[gf_mul(&code->gf, values[j], multipliers[j])] ^
                            decoder->frame.symbols[j]);
        if (errors.count <= radius)
            judge_propose(&decoder->judge, &errors, stage);
    }
}

void gs_search(softrs_decoder *decoder)
{
    if (decoder->plan.conditions == 0)
        return;
    for (int j = 0; j < decoder->code->n; j++)
        decoder->lists->points[j] =
            (curve_point){(uint8_t)j, decoder->frame.symbols[j], false, decoder->plan.s};
    message_search(decoder, decoder->code->n, decoder->plan.tau, SOFTRS_STAGE_GS);
}
