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

/* What it costs to take a bit for 1, beyond taking it for what its log-likelihood ratio says. */
static inline float contradiction(float ratio)
{
    return ratio < -SUREST_BIT ? SUREST_BIT : ratio < 0 ? -ratio : 0;
}

/* The fit of a 1: ln 2 - ln(1 + exp(-ratio)), with a cubic for the curved part. NaN gives 0. */
static inline float bit_fit(float ratio)
{
    const float reach = 4.5F; /* which makes the cubic right within 0.03 */
    const float rest = fabsf(ratio) < reach ? 1 - fabsf(ratio) / reach
                       : fabsf(ratio) > 0   ? 0.0F
                                            : 1.0F;
    return BIT_NATS * (1 - rest * rest * rest) - contradiction(ratio);
}

/* A soft value's log-likelihood ratio, within what a float holds. */
static inline float ratio_of(float value, double gain)
{
    const double ratio = value * gain;
    return (float)(ratio > SUREST_BIT ? SUREST_BIT : ratio < -SUREST_BIT ? -SUREST_BIT : ratio);
}
