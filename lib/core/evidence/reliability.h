/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns the soft bits of one codeword into symbols and their reliabilities. */
#pragma once

#include "code/code.h"
#include "quick_math.h"

#include <math.h>

static inline float weakest_bit(const float *soft, int m)
{
    float weakest = INFINITY;
    for (int bit = 0; bit < m; bit++)
        weakest = magnitude(soft[bit]) < weakest ? magnitude(soft[bit]) : weakest;
    return weakest;
}

static inline int silent_bits(const float *soft, int m)
{
    int silent = 0;
    for (int bit = 0; bit < m; bit++)
        silent += magnitude(soft[bit]) == 0;
    return silent;
}

/*
 * The eta of a symbol whose bits are all silent, which erases it. One silent bit already makes eta
 * zero, so the sign tells the two apart.
 */
static const float ETA_OF_SILENCE = -0.0F;

/* A scale may pass the range of a float. Multiplying by its root twice is safe, and quick. */
static inline float root_of_scale(double scale)
{
    return (float)fmin(fmax(sqrt(scale), 1e-37), 1e37);
}

/* Writes n padded hard decisions. Returns how many of the bits say nothing. */
int slice(const softrs_code *code, const float *soft, int n, symbol_t *symbols);

/* The median of a sample of the magnitudes that are finite and not zero; 1 if there are none. */
double typical_magnitude(const float *values, int count);

/* The factor from a soft bit to its log-likelihood ratio, by the second and fourth moments. */
double estimate_gain(const float *soft, int count);

/*
 * The paper's eta: the log-odds of the likeliest symbol less those of the runner-up.
 * n is MAX_N at most, and `eta` has room for that.
 */
void bit_reliabilities(const softrs_code *code, const float *soft, int n, double gain, float *eta);
