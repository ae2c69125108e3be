/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Approximates exp and log to a part in a million. Unlike libm's these are inline, so loops that
 * use them vectorise.
 */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The nats in a bit and in a byte. */
static const float BIT_NATS = 0.6931472F, BYTE_NATS = 8 * 0.6931472F;

/* exp(-x) = whole * (1 + part), which also gives 1 - exp(-x) without cancelling. */
typedef struct decayed {
    float whole, part;
} decayed;

/* For x from 0 to 80. */
static inline decayed split_decay(float x)
{
    /* Turning a float's whole part straight back into a float would not be vectorised for AVX2. */
    const int32_t exponent = 127 - (int32_t)(x * (1 / BIT_NATS) + 0.5F);
    const int32_t bits = exponent * (1 << 23);
    const float t = (127 - (float)exponent) * BIT_NATS - x;
    decayed result = {
        0, t * (1 + t * (0.5F +
                         t * (1.0F / 6 + t * (1.0F / 24 + t * (1.0F / 120 + t * (1.0F / 720))))))};
    memcpy(&result.whole, &bits, sizeof bits);
    return result;
}

static inline float decay(float x)
{
    const decayed d = split_decay(x);
    return d.whole + d.whole * d.part;
}

/* ln(1 + x), for x from 0 to 1e37, by the series of atanh about the nearest power of two. */
static inline float log_one_plus(float x)
{
    float power = (1 + x) * 1.41421356F;
    int32_t bits;
    memcpy(&bits, &power, sizeof bits);
    bits &= 0x7f800000;
    memcpy(&power, &bits, sizeof bits);
    const float z = (x + (1 - power)) / (x + (1 + power)), zz = z * z;
    return (float)((bits >> 23) - 127) * BIT_NATS +
           z * (2 + zz * (2.0F / 3 + zz * (2.0F / 5 + zz * (2.0F / 7))));
}

/* NaN says nothing, like zero. */
static inline float magnitude(float soft)
{
    return fabsf(soft) > 0 ? fabsf(soft) : 0;
}

/* NaN gives `most`. */
static inline float at_most(float x, float most)
{
    return x < most ? x : most;
}
