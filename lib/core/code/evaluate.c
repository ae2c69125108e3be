/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "evaluate.h"

void poly_at_points(const softrs_code *code, const symbol_t *coefficients, int degree, int first,
                    symbol_t *values)
{
    const int count = min_int(code->n - first, MAX_N), top = code->tabled;
    const symbol_t *const powers = code->powers + first;
    if (degree <= top) {
        code->run.combine(&code->gf, values, coefficients, degree + 1, powers, code->stride, count);
        return;
    }
    /* The table of powers stops at the top: Horner's rule in that power of x covers the rest. */
    _Alignas(BLOCK) symbol_t part[MAX_N];
    const symbol_t *const top_power = powers + top * code->stride;
    clear_symbols(values, MAX_N);
    for (int from = degree / top * top; from >= 0; from -= top) {
        code->run.combine(&code->gf, part, coefficients + from, min_int(top, degree + 1 - from),
                          powers, code->stride, count);
        for (int j = 0; j < count; j++)
            values[j] = gf_mul(&code->gf, values[j], top_power[j]) ^ part[j];
    }
}

int find_root_positions(const softrs_code *code, const polynomial *p, position_t *roots)
{
    int count = 0;
    for (int first = 0; first < code->n; first += MAX_N) {
        _Alignas(BLOCK) symbol_t values[MAX_N];
        poly_at_points(code, p->c, p->degree, first, values);
        count += find_zeros_from(&code->run, values, min_int(code->n - first, MAX_N), first,
                                 roots + count);
    }
    return count;
}
