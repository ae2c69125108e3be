/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "evaluate.h"

#include <string.h>

void poly_at_points(const softrs_code *code, const symbol_t *coefficients, int degree,
                    symbol_t *values)
{
    if (degree <= code->r) {
        code->run.combine(&code->gf, values, coefficients, degree + 1, code->powers, MAX_N,
                          code->n);
        return;
    }
    /* The table of powers stops at r: Horner's rule in x^r covers the rest. */
    _Alignas(BLOCK) symbol_t part[MAX_N];
    const symbol_t *const top_power = code->powers + (ptrdiff_t)code->r * MAX_N;
    memset(values, 0, MAX_N);
    for (int from = degree / code->r * code->r; from >= 0; from -= code->r) {
        code->run.combine(&code->gf, part, coefficients + from, min_int(code->r, degree + 1 - from),
                          code->powers, MAX_N, code->n);
        for (int j = 0; j < code->n; j++)
            values[j] = gf_mul(&code->gf, values[j], top_power[j]) ^ part[j];
    }
}

void poly_derivative_at_points(const softrs_code *code, const polynomial *p, symbol_t *values)
{
    symbol_t odd[MAX_N / 2];
    const int count = (p->degree + 1) / 2;
    for (int i = 0; i < count; i++)
        odd[i] = p->c[2 * i + 1];
    code->run.combine(&code->gf, values, odd, count, code->powers, (ptrdiff_t)2 * MAX_N, code->n);
}
