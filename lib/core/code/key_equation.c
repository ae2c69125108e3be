/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "key_equation.h"

#include <string.h>

void solve_key_equation(const softrs_code *code, const symbol_t *syndrome, key_basis *basis)
{
    _Alignas(BLOCK) symbol_t connection[PADDED_N], correction[PADDED_N];
    const int h = code->run.shortest_register(&code->gf, syndrome, code->r, connection, correction);
    const int most = 2 * code->r + 1; /* each of up to r erasures raises one degree */
    poly_reverse(&basis->h1, connection, h, most);
    poly_reverse(&basis->h2, correction, code->r + 1 - h, most);
}

/* One step of Koetter's interpolation. On a tie h2 is the smaller, as it falls short. */
void erase_position(const softrs_code *code, key_basis *basis, int position)
{
    const field *const gf = &code->gf;
    const symbol_t x = code->points[position];
    const symbol_t first = poly_at(gf, basis->h1.c, basis->h1.degree, x);
    const symbol_t second = poly_at(gf, basis->h2.c, basis->h2.degree, x);
    const bool first_pivots = first && (!second || basis->h1.degree < basis->h2.degree);
    polynomial *const pivot = first_pivots ? &basis->h1 : &basis->h2;
    polynomial *const other = first_pivots ? &basis->h2 : &basis->h1;
    const symbol_t factor = first_pivots ? gf_div(gf, second, first) : gf_div(gf, first, second);
    code->run.add_scaled(gf, other->c, pivot->c, factor, pivot->degree + 1);
    poly_times_linear(gf, pivot, x);
}

/* The polynomial part of the locator times the sum of syndrome[i] / x^(i + 1). */
static void find_evaluator(const softrs_code *code, const symbol_t *syndrome,
                           const polynomial *locator, symbol_t *evaluator)
{
    const int degree = locator->degree;
    symbol_t reversed[2 * MAX_N + BLOCK];
    clear_symbols(reversed + degree, round_to_block(degree));
    for (int i = 0; i < degree; i++)
        reversed[i] = syndrome[degree - 1 - i];
    code->run.combine(&code->gf, evaluator, locator->c + 1, degree, reversed + degree - 1, -1,
                      degree);
}

/* Forney's formula: at each root, the evaluator over the locator's derivative. */
static void find_values(const softrs_code *code, const symbol_t *syndrome,
                        const polynomial *locator, const position_t *roots, pattern *errors)
{
    const field *const gf = &code->gf;
    _Alignas(BLOCK) symbol_t values[MAX_N], slopes[MAX_N], evaluator[MAX_N];
    find_evaluator(code, syndrome, locator, evaluator);
    symbol_t odd[MAX_N / 2]; /* the locator's derivative, in x^2 */
    const int degree = locator->degree, odd_count = (degree + 1) / 2;
    for (int i = 0; i < odd_count; i++)
        odd[i] = locator->c[2 * i + 1];

    /* With bytes, vectors reach every point sooner than single products reach the roots. */
    if (!WIDE) {
        poly_at_points(code, evaluator, degree - 1, 0, values);
        code->run.combine(gf, slopes, odd, odd_count, code->powers, 2 * code->stride, code->n);
    }
    for (int i = 0; i < degree; i++) {
        const int j = roots[i];
        const symbol_t top = WIDE ? poly_at(gf, evaluator, degree - 1, code->points[j]) : values[j];
        const symbol_t slope =
            WIDE ? poly_at(gf, odd, odd_count - 1, gf_square(gf, code->points[j])) : slopes[j];
        const symbol_t value = gf_div(gf, top, gf_mul(gf, slope, code->weights[j]));
        pattern_add(errors, j, symbol_of_element(code, value));
    }
}

bool locate_errors(const softrs_code *code, const symbol_t *syndrome, const polynomial *locator,
                   pattern *errors)
{
    position_t roots[MAX_N];
    if (find_root_positions(code, locator, roots) != locator->degree)
        return false;
    errors->count = 0;
    if (locator->degree > 0)
        find_values(code, syndrome, locator, roots, errors);
    return true;
}

bool unique_errors(const softrs_code *code, const symbol_t *syndrome, const key_basis *basis,
                   pattern *errors)
{
    return basis->h1.degree < basis->h2.degree && locate_errors(code, syndrome, &basis->h1, errors);
}
