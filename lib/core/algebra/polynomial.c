/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "polynomial.h"

#include <string.h>

void poly_clear(polynomial *p, int degree, int most)
{
    static const symbol_t zeros[BLOCK];
    /* Kernels read on to the end of a block. A few copies of one are quicker than a memset call. */
    for (int at = 0; at < min_int(most + BLOCK, PADDED_N); at += BLOCK)
        memcpy(p->c + at, zeros, sizeof zeros);
    p->degree = degree;
}

void poly_reverse(polynomial *p, const symbol_t *q, int degree, int most)
{
    poly_clear(p, degree, most);
    for (int i = 0; i <= degree; i++)
        p->c[i] = q[degree - i];
}

void poly_add_product(const field *gf, const kernels *run, polynomial *sum, const polynomial *a,
                      const polynomial *b)
{
    for (int i = 0; i <= a->degree; i++)
        run->add_scaled(gf, sum->c + i, b->c, a->c[i], b->degree + 1);
}

void poly_times_linear(const field *gf, polynomial *p, symbol_t root)
{
    p->degree++;
    for (int i = p->degree; i > 0; i--)
        p->c[i] = p->c[i - 1] ^ gf_mul(gf, p->c[i], root);
    p->c[0] = gf_mul(gf, p->c[0], root);
}

/* Term by term, so that unlike in Horner's rule no lookup waits for the one before. */
symbol_t poly_at(const field *gf, const symbol_t *coefficients, int degree, symbol_t x)
{
    symbol_t sum = coefficients[0];
    const int step = gf->log[x], order = gf->size - 1;
    for (int i = 1, power = 0; x && i <= degree; i++) {
        power += step;
        power -= power >= order ? order : 0;
        sum ^= gf->exp[gf->log[coefficients[i]] + power];
    }
    return sum;
}
