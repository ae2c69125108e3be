/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The units that all demodulators use, complex arithmetic, and small numerical helpers.
 *
 * Unless a name or a comment says otherwise, a time is in symbols, a frequency is a multiple of the
 * baud rate, and an angle is in turns. A `reach` is how far a window or a search extends to each
 * side of its middle. An `oversampling` is a sample rate as a multiple of SPS samples a symbol.
 */
#pragma once

#include "core/support.h"

#include <math.h>

#define TURN 6.283185307179586 /* radians */

/* Demodulators work at SPS samples a symbol, and renew their estimates once for each block. */
enum { SPS = 4, BLOCK_SYMBOLS = 32, BLOCK_SAMPLES = SPS * BLOCK_SYMBOLS };

/* Two carrier estimates that are less than this many baud rates apart are of the same signal. */
static const float SAME_SIGNAL = 0.75F;

/*
 * The least share of a spectrum's power that counts as an interfering tone. A weaker peak is
 * harmless, or is a filter's side lobe.
 */
static const float FAINTEST_TONE = 1e-4F;

/* A complex sample. C's own complex type would check every product for NaN. */
typedef struct iq {
    float re, im;
} iq;

static inline iq plus(iq a, iq b)
{
    return (iq){a.re + b.re, a.im + b.im};
}

static inline iq scaled(iq a, float factor)
{
    return (iq){a.re * factor, a.im * factor};
}

static inline iq times(iq a, iq b)
{
    return (iq){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline iq conjugate(iq a)
{
    return (iq){a.re, -a.im};
}

static inline float power_of(iq a)
{
    return a.re * a.re + a.im * a.im;
}

static inline float mean_power(const iq *samples, int count)
{
    enum { SUMS = 16 };
    const float *const parts = &samples->re;
    float sums[SUMS] = {0}, sum = 0;
    int at = 0;
    for (; at + SUMS <= 2 * count; at += SUMS)
        for (int i = 0; i < SUMS; i++)
            sums[i] += parts[at + i] * parts[at + i];
    for (; at < 2 * count; at++)
        sum += parts[at] * parts[at];
    for (int i = 0; i < SUMS; i++)
        sum += sums[i];
    return sum / (float)count;
}

static inline void apply_window(iq *out, const iq *samples, const float *window, int count)
{
    for (int i = 0; i < count; i++) {
        out[i].re = samples[i].re * window[i];
        out[i].im = samples[i].im * window[i];
    }
}

static inline double fraction(double turns)
{
    return turns - floor(turns);
}

static inline iq phasor(double turns)
{
    const float angle = (float)(TURN * fraction(turns));
    return (iq){cosf(angle), sinf(angle)};
}

static inline double turns_of(iq a)
{
    return atan2f(a.im, a.re) / TURN;
}

/* The angle that differs from `turns` by whole turns, and is nearest to `expected`. */
static inline double unwrapped(double turns, double expected)
{
    return turns + floor(expected - turns + 0.5);
}

static inline float larger(float a, float b)
{
    return a > b ? a : b;
}

static inline float smaller(float a, float b)
{
    return a < b ? a : b;
}

static inline int clamped(int value, int least, int most)
{
    return min_int(max_int(value, least), most);
}

static inline double within(double value, double least, double most)
{
    return fmax(fmin(value, most), least);
}

static inline int index_of_largest(const float *values, int count)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        best = values[i] > values[best] ? i : best;
    return best;
}

static inline float largest_of(const float *values, int count)
{
    return values[index_of_largest(values, count)];
}

static inline float mean_of(const float *values, int count)
{
    float mean = 0;
    for (int i = 0; i < count; i++)
        mean += values[i] / (float)count;
    return mean;
}

/* By how much the best of some scores exceeds their mean. */
static inline float contrast_of(const float *scores, int count)
{
    return largest_of(scores, count) - mean_of(scores, count);
}

/* Where the parabola through three values peaks, in steps from the middle one, from -1 to 1. */
static inline float vertex(float before, float middle, float after)
{
    const float bend = 2 * middle - before - after;
    return bend > 0 ? larger(smaller((after - before) / (2 * bend), 1), -1) : 0;
}

/* The index of the largest value, interpolated between its neighbours. */
static inline float peak_of(const float *values, int count)
{
    const int best = index_of_largest(values, count);
    return (float)best + (best > 0 && best < count - 1
                              ? vertex(values[best - 1], values[best], values[best + 1])
                              : 0);
}

/* A triangular window: 1 at step 0, and 0 just beyond steps -`back` and `ahead`. */
static inline float triangle(int step, int back, int ahead)
{
    return step < 0 ? 1 + (float)step / (float)(back + 1) : 1 - (float)step / (float)(ahead + 1);
}

/* Lagrange's cubic through the values at -1, 0, 1 and 2, as the weight of each at `t`. */
static inline void cubic_weights(float t, float weights[4])
{
    weights[0] = t * (t - 1) * (2 - t) * (1.0F / 6);
    weights[1] = (t + 1) * (t - 1) * (t - 2) * 0.5F;
    weights[2] = (t + 1) * t * (2 - t) * 0.5F;
    weights[3] = (t + 1) * t * (t - 1) * (1.0F / 6);
}
