/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Algorithm 1 of Mohamed, Nielsen and Bossert, which with L = n is Wu's decoder.
 *
 * The locator A * h1 + B * h2 vanishes at an error, so there the rational function y = B / A takes
 * the value h1 / h2. A curve through those values at the L least reliable positions has y as a
 * root if enough of them are errors.
 */
#include "stages.h"

#include <string.h>

interpolator *interpolator_create(const softrs_code *code, size_t *bytes)
{
    const size_t powers = (MAX_ELL + 1) * (size_t)power_stride(&code->gf);
    interpolator *const lists = allocate(sizeof *lists + SYMBOL_BYTES * powers, bytes);
    if (lists) {
        lists->multipliers_length = lists->roots.power_count = 0;
        lists->roots.powers = (symbol_t *)(lists + 1);
    }
    return lists;
}

static void pick_least_reliable(const received_word *word, const grading *plan, curve_point *points)
{
    const softrs_code *const code = word->code;
    const key_basis *const basis = &word->basis;
    _Alignas(BLOCK) symbol_t h1[MAX_N], h2[MAX_N];
    poly_at_points(code, basis->h1.c, basis->h1.degree, 0, h1);
    poly_at_points(code, basis->h2.c, basis->h2.degree, 0, h2);
    for (int i = 0; i < plan->L; i++) {
        const int j = word->order[i];
        points[i] = (curve_point){code->points[j], gf_div(&code->gf, h1[j], h2[j]), h2[j] == 0,
                                  plan->multiplicities[i]};
    }
}

/*
 * The Pade step. The negative powers of B / A obey the recurrence A, and B is the polynomial part
 * of A times the series. Returns false if A would need more than `max_degree`.
 */
static bool rational_of(const softrs_code *code, const symbol_t *series, int y_weight,
                        int max_degree, polynomial *a, polynomial *b)
{
    _Alignas(BLOCK) symbol_t tail[MAX_TERMS] = {0}, connection[MAX_TERMS], correction[MAX_TERMS];
    for (int i = max_int(0, -y_weight - 1); i < 2 * max_degree; i++)
        tail[i] = series[y_weight + 1 + i];
    const int degree =
        code->run.shortest_register(&code->gf, tail, 2 * max_degree, connection, correction);
    if (degree > max_degree)
        return false;
    poly_reverse(a, connection, degree, MAX_N);
    poly_clear(b, max_int(degree + y_weight, 0), MAX_N);
    for (int power = 0; power <= degree + y_weight; power++)
        for (int i = max_int(0, power - y_weight); i <= degree; i++)
            b->c[power] ^= gf_mul(&code->gf, a->c[i], series[y_weight - power + i]);
    return true;
}

static void propose_locator(const received_word *word, judge *j, const polynomial *a,
                            const polynomial *b, softrs_stage stage)
{
    const softrs_code *const code = word->code;
    const key_basis *const basis = &word->basis;
    polynomial locator;
    poly_clear(&locator, a->degree + basis->h1.degree, MAX_N);
    poly_add_product(&code->gf, &code->run, &locator, a, &basis->h1);
    poly_add_product(&code->gf, &code->run, &locator, b, &basis->h2);
    pattern errors;
    if (locate_errors(code, word->syndrome, &locator, &errors))
        judge_propose(j, &errors, stage);
}

work search_locators(received_word *word, judge *j, interpolator *lists, const grading *plan,
                     softrs_stage stage)
{
    const softrs_code *const code = word->code;
    const int h = word->basis.h1.degree, d = code->r + 1;
    if (plan->conditions == 0 || max_int(h, d - h) > plan->max_errors)
        return 0;

    word_rank(word, BY_ETA);
    pick_least_reliable(word, plan, lists->points);
    const int w1 = plan->tau - h, w2 = plan->tau - d + h;
    const curve_shape shape = {plan->ell, w2 - w1, plan->needed - 1 - plan->ell * w1,
                               plan->conditions};
    locator_search *const found = &lists->locators;
    found->L = plan->L;
    found->count = 0;
    found->q = interpolate(&code->gf, &code->run, &shape, lists->points, plan->L, lists->workspace);
    find_series_roots(&code->gf, &code->run, &found->q, 2 * plan->max_errors - d + 1,
                      &lists->roots);
    for (int i = 0; i < lists->roots.count; i++) {
        fraction *const pair = &found->pairs[found->count];
        if (rational_of(code, lists->roots.terms[i], shape.y_weight, plan->max_errors - h, &pair->a,
                        &pair->b)) {
            propose_locator(word, j, &pair->a, &pair->b, stage);
            found->count++;
        }
    }
    return interpolation_work(plan->conditions, plan->ell);
}

work rational_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan,
                     softrs_stage stage)
{
    grading even = {plan->tau,        plan->ell, plan->s * plan->tau_L, plan->L, plan->conditions,
                    plan->max_errors, {0}};
    memset(even.multiplicities, plan->s, (size_t)plan->L);
    return search_locators(word, j, lists, &even, stage);
}
