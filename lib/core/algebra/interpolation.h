/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The engine of all the list decoders: a polynomial Q(x, y) of least weighted degree with zeros
 * of given multiplicities, and its roots y(x).
 */
#pragma once

#include "field.h"

/* The highest degree of Q in y, and the most terms of a root's series. */
enum { MAX_ELL = SOFTRS_MAX_LIST - 1, MAX_TERMS = 2 * MAX_N };

/* The size of the workspace. It is in symbols, so that both widths allow the same plans. */
enum { WORKSPACE_SIZE = 8 << 20, WORKSPACE_MB = WORKSPACE_SIZE * SYMBOL_BYTES >> 20 };

typedef struct curve_point {
    symbol_t x, y;
    bool at_infinity; /* in y */
    int multiplicity;
} curve_point;

/* The monomial x^i * y^j, for j <= ell, has the weighted degree i + j * y_weight. */
typedef struct curve_shape {
    int ell, y_weight;
    int max_degree; /* the caller has counted more monomials within it than conditions */
    int conditions; /* MAX_CONDITIONS at most */
} curve_shape;

/* The coefficient of x^i * y^j is at i * (ell + 1) + j. */
typedef struct curve {
    const symbol_t *coefficients;
    int ell, y_weight, degree;
    symbol_t *spare; /* the workspace that it leaves unused */
} curve;

/* Roots as series in falling powers of x: term i multiplies x^(y_weight - i). */
typedef struct series_roots {
    int count;
    symbol_t terms[MAX_ELL][MAX_TERMS];
    /* Each power of every element, kept from one search to the next. The count starts at 0. */
    int power_count;
    symbol_t *powers; /* MAX_ELL + 1 rows of power_stride() */
} series_roots;

static inline ptrdiff_t power_stride(const field *gf)
{
    return round_to_block(gf->size);
}

/* What the two steps below need together, for powers of x up to `x_degree`. */
size_t interpolation_size(int ell, int conditions, int x_degree);
size_t root_search_size(int ell, int terms);

curve interpolate(const field *gf, const kernels *run, const curve_shape *shape,
                  const curve_point *points, int point_count, symbol_t *workspace);

/* Finds the first `terms` terms of every root of degree at most y_weight, and maybe more. */
void find_series_roots(const field *gf, const kernels *run, const curve *q, int terms,
                       series_roots *roots);
