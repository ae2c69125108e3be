/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Measures how well known bits explain a signal. A fit is the logarithm of how much likelier the
 * signal is with those bits than with random ones, in nats. So junk reaches a fit of x at most once
 * in e^x times.
 */
#pragma once

#include "quick_math.h"

/*
 * The cap on a log-likelihood ratio, in nats. Clicks and bursts are taken to make one bit in 500
 * wrong, however strong it is.
 */
static const float SUREST_BIT = 6.2F;

/*
 * A value of the mean magnitude is given a log-likelihood ratio of at least this many nats. That is
 * the weakest signal that any link decodes.
 */
static const double LEAST_GAIN = 2;

/* The fit of a 1: ln 2 - ln(1 + exp(-ratio)), with a cubic for the curved part. */
static inline float bit_fit(float ratio)
{
    const float reach = 4.5F; /* which makes the cubic right within 0.03 */
    const float rest = fabsf(ratio) < reach ? 1 - fabsf(ratio) / reach : 0;
    return BIT_NATS * (1 - rest * rest * rest) + (ratio < 0 ? ratio : 0);
}

/* A soft value's log-likelihood ratio, clipped to +-surest. NaN gives 0. */
static inline float ratio_of(float value, double gain, float surest)
{
    const double ratio = value * gain;
    return (float)(ratio > surest ? surest : ratio < -surest ? -surest : isnan(ratio) ? 0 : ratio);
}
