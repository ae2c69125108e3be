/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Holds the errors of one word, as a list of positions and values. */
#pragma once

#include "support.h"

/* What to XOR onto the hard decisions. No value is zero. */
typedef struct pattern {
    int count;
    position_t positions[MAX_N];
    symbol_t values[MAX_N];
} pattern;

static inline void pattern_add(pattern *errors, int position, symbol_t value)
{
    if (value) {
        errors->positions[errors->count] = (position_t)position;
        errors->values[errors->count++] = value;
    }
}

static inline pattern pattern_of(const symbol_t *changes, int n)
{
    pattern errors = {0};
    for (int j = 0; j < n; j++)
        pattern_add(&errors, j, changes[j]);
    return errors;
}

static inline void pattern_apply(const pattern *errors, symbol_t *word, size_t step)
{
    for (int i = 0; i < errors->count; i++)
        word[errors->positions[i] * step] ^= errors->values[i];
}
