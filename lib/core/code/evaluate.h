/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Polynomials at the points of a code. */
#pragma once

#include "algebra/polynomial.h"
#include "code.h"

/* The values at the points from `first` on, padded: all that are left, or MAX_N of them. */
void poly_at_points(const softrs_code *code, const symbol_t *coefficients, int degree, int first,
                    symbol_t *values);

/* Lists the positions whose points are roots, and returns how many. p must not be zero. */
int find_root_positions(const softrs_code *code, const polynomial *p, position_t *roots);

/*
 * The values of `top`, of a lower degree than p, and of p's derivative, at each of p's roots. p has
 * as many as its degree, which is r at most.
 */
void evaluate_at_roots(const softrs_code *code, const symbol_t *top, const polynomial *p,
                       const position_t *roots, symbol_t *values, symbol_t *slopes);
