/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Evaluates polynomials at the points of a code, and finds their roots among them. */
#pragma once

#include "algebra/polynomial.h"
#include "code.h"

/* The values at the points from `first` on, padded: all that are left, or MAX_N of them. */
void poly_at_points(const softrs_code *code, const symbol_t *coefficients, int degree, int first,
                    symbol_t *values);

/* Lists the positions whose points are roots, and returns how many. p must not be zero. */
int find_root_positions(const softrs_code *code, const polynomial *p, position_t *roots);
