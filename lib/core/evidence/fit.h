/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * How well known bits explain a signal. A fit is the logarithm of how much likelier the signal is
 * with those bits than with random ones, in nats. So junk reaches a fit of x once in e^x times.
 */
#pragma once

#include <math.h>

static const float BIT_NATS = 0.6931472F, BYTE_NATS = 8 * 0.6931472F;

/* One bit in 500 is taken to be wrong however strong it is, as clicks and bursts make it. */
static const float SUREST_BIT = 6.2F;

/* Times the mean magnitude, the gain of the weakest signal that any link decodes. */
static const double LEAST_GAIN = 2;

/* The fit of a 1: ln 2 - ln(1 + exp(-ratio)), with a cubic for the curved part. */
static inline float bit_fit(float ratio)
{
    const float reach = 4.5F; /* which makes the cubic right within 0.03 */
    const float rest = fabsf(ratio) < reach ? 1 - fabsf(ratio) / reach : 0;
    return BIT_NATS * (1 - rest * rest * rest) + (ratio < 0 ? ratio : 0);
}

/* A soft value's log-likelihood ratio, up to a size. NaN gives 0. */
static inline float ratio_of(float value, double gain, float surest)
{
    const double ratio = value * gain;
    return (float)(ratio > surest ? surest : ratio < -surest ? -surest : isnan(ratio) ? 0 : ratio);
}
