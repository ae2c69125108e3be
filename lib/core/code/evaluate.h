/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Polynomials at the points of a code. */
#pragma once

#include "algebra/polynomial.h"
#include "code.h"

/* The values at all n points of the code, padded; and the derivative's, up to degree r. */
void poly_at_points(const softrs_code *code, const symbol_t *coefficients, int degree,
                    symbol_t *values);
void poly_derivative_at_points(const softrs_code *code, const polynomial *p, symbol_t *values);
