/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Solves the key equation for error locators, and finds the errors that a locator stands for. */
#pragma once

#include "evaluate.h"
#include "pattern.h"

/*
 * Every locator of degree e that fits the syndrome is A * h1 + B * h2, with
 * deg A = e - h1.degree and deg B <= e - h2.degree. The two degrees add up to d, plus one for
 * each erasure; h1's is exact, and h2 falls short of its own.
 */
typedef struct key_basis {
    polynomial h1, h2;
} key_basis;

void solve_key_equation(const softrs_code *code, const symbol_t *syndrome, key_basis *basis);

/* Keeps only the locators that vanish at `position`. At most r positions can be erased. */
void erase_position(const softrs_code *code, key_basis *basis, int position);

/*
 * Forney's formula, for a locator of degree at most r. Returns false unless it has as many roots
 * among the code's points as its degree.
 */
bool locate_errors(const softrs_code *code, const symbol_t *syndrome, const polynomial *locator,
                   pattern *errors);

/* The errors of the one codeword, if any, with 2 * errors + erasures < d. */
bool unique_errors(const softrs_code *code, const symbol_t *syndrome, const key_basis *basis,
                   pattern *errors);
