/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Does arithmetic on polynomials in one variable, of degree at most MAX_N. */
#pragma once

#include "field.h"

/* `degree` is an upper bound. Coefficients above it are zero, as far as they were cleared. */
typedef struct polynomial {
    _Alignas(BLOCK) symbol_t c[PADDED_N];
    int degree;
} polynomial;

/* Makes p zero, with room for its degree to grow to `most`. */
void poly_clear(polynomial *p, int degree, int most);

/* p = x^degree * q(1/x), with the same room. */
void poly_reverse(polynomial *p, const symbol_t *q, int degree, int most);

/* sum += a * b. The caller sets sum's degree. */
void poly_add_product(const field *gf, const kernels *run, polynomial *sum, const polynomial *a,
                      const polynomial *b);

/* p *= x + root. */
void poly_times_linear(const field *gf, polynomial *p, symbol_t root);

symbol_t poly_at(const field *gf, const symbol_t *coefficients, int degree, symbol_t x);
