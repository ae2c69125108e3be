/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "polynomial.h"

#include <string.h>

void poly_clear(polynomial *p, int degree)
{
    static const uint8_t zeros[PADDED_N / 3];
    /* In parts, as compilers turn one large memset into a string instruction that starts slowly. */
    for (size_t at = 0; at < sizeof p->c; at += sizeof zeros)
        memcpy(p->c + at, zeros, sizeof zeros);
    p->degree = degree;
}

void poly_reverse(polynomial *p, const uint8_t *q, int degree)
{
    poly_clear(p, degree);
    for (int i = 0; i <= degree; i++)
        p->c[i] = q[degree - i];
}

void poly_add_product(const softrs_code *code, polynomial *sum, const polynomial *a,
                      const polynomial *b)
{
    for (int i = 0; i <= a->degree; i++)
        code->run.add_scaled(&code->gf, sum->c + i, b->c, a->c[i], b->degree + 1);
}

void poly_times_linear(const softrs_code *code, polynomial *p, uint8_t root)
{
    p->degree++;
    for (int i = p->degree; i > 0; i--)
        p->c[i] = p->c[i - 1] ^ gf_mul(&code->gf, p->c[i], root);
    p->c[0] = gf_mul(&code->gf, p->c[0], root);
}

/* Term by term, which unlike Horner's rule has no chain of lookups to wait for. */
uint8_t poly_at(const field *gf, const uint8_t *coefficients, int degree, uint8_t x)
{
    uint8_t sum = coefficients[0];
    const int step = gf->log[x], order = gf->size - 1;
    for (int i = 1, power = 0; x && i <= degree; i++) {
        power += step;
        power -= power >= order ? order : 0;
        sum ^= gf->exp[gf->log[coefficients[i]] + power];
    }
    return sum;
}

void poly_at_points(const softrs_code *code, const uint8_t *coefficients, int degree,
                    uint8_t *values)
{
    if (degree <= code->r) {
        code->run.combine(&code->gf, values, coefficients, degree + 1, code->powers, MAX_N,
                          code->n);
        return;
    }
    /* The table of powers stops at r: Horner's rule in x^r covers the rest. */
    _Alignas(BLOCK) uint8_t part[MAX_N];
    const uint8_t *const top_power = code->powers + (ptrdiff_t)code->r * MAX_N;
    memset(values, 0, MAX_N);
    for (int from = degree / code->r * code->r; from >= 0; from -= code->r) {
        code->run.combine(&code->gf, part, coefficients + from, min_int(code->r, degree + 1 - from),
                          code->powers, MAX_N, code->n);
        for (int j = 0; j < code->n; j++)
            values[j] = gf_mul(&code->gf, values[j], top_power[j]) ^ part[j];
    }
}

void poly_derivative_at_points(const softrs_code *code, const polynomial *p, uint8_t *values)
{
    uint8_t odd[MAX_N / 2];
    const int count = (p->degree + 1) / 2;
    for (int i = 0; i < count; i++)
        odd[i] = p->c[2 * i + 1];
    code->run.combine(&code->gf, values, odd, count, code->powers, (ptrdiff_t)2 * MAX_N, code->n);
}
