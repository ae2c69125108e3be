/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels that filter, rotate and take angles. */
#pragma once

#include "vectors.h"

#include <float.h>

static void add_scaled(float *restrict sum, const float *restrict values, float factor, int count)
{
    for (int i = 0; i < count; i++)
        sum[i] += factor * values[i];
}

static void sum_rows(const float *rows, int width, int back, int ahead, float *sum)
{
    const float rise = 1 / (float)(back + 1), fall = 1 / (float)(ahead + 1);
    if (width < LANES) {
        memset(sum, 0, (size_t)width * sizeof *sum);
        for (int step = -back; step <= ahead; step++, rows += width)
            add_scaled(sum, rows, triangle(step, back, ahead), width);
        return;
    }
    for (int next = 0; next < width; next += LANES) {
        const int at = min_int(next, width - LANES);
        const float *row = rows + at;
        floats sums[LANES / WIDTH] = {0};
        for (int step = -back; step <= ahead; step++, row += width)
            for (ptrdiff_t j = 0; j < LANES / WIDTH; j++)
                sums[j] += (1 + (float)step * (step < 0 ? rise : -fall)) * load(row + j * WIDTH);
        memcpy(sum + at, sums, sizeof sums);
    }
}

/* The sums of the even lanes, and of the odd. */
INLINE iq fold(floats v)
{
    typedef float four __attribute__((vector_size(16)));
    four parts[WIDTH / 4];
    memcpy(parts, &v, sizeof v);
    for (int half = WIDTH / 8; half; half /= 2)
        for (int i = 0; i < half; i++)
            parts[i] += parts[i + half];
    return (iq){parts[0][0] + parts[0][2], parts[0][1] + parts[0][3]};
}

static void resample(const filter_bank *bank, const float *in, double first, double step, int count,
                     float *out)
{
    const filter_bank b = *bank;
    for (ptrdiff_t k = 0; k < count; k++) {
        const double place = first + (double)k * step;
        const ptrdiff_t whole = (ptrdiff_t)place;
        const float *const taps =
            b.taps + (ptrdiff_t)((place - (double)whole) * b.phases + 0.5) * b.length;
        const float *const samples = in + whole * b.components;
        floats sums[LANES / WIDTH] = {0};
        for (int i = 0; i < b.length; i += LANES)
            for (ptrdiff_t j = 0; j < LANES / WIDTH; j++)
                sums[j] += load(taps + i + j * WIDTH) * load(samples + i + j * WIDTH);
        for (int j = 1; j < LANES / WIDTH; j++)
            sums[0] += sums[j];
        const iq sum = fold(sums[0]);
        if (b.components == 2)
            memcpy(out + 2 * k, &sum, sizeof sum);
        else
            out[k] = sum.re + sum.im;
    }
}

/*
 * A phasor from Taylor's series for half the angle, which is then doubled. It errs by under 1e-4.
 */
INLINE iq quick_phasor(float turns)
{
    /* Adding this to a float and subtracting it again rounds to a whole number. */
    const float rounder = 0x1.8p23F;
    const float x = (turns - ((turns + rounder) - rounder)) * (float)(TURN / 2), x2 = x * x;
    const float sine =
        x * (1 + x2 * (-1.0F / 6 + x2 * (1.0F / 120 + x2 * (-1.0F / 5040 + x2 * (1.0F / 362880)))));
    const float cosine =
        1 + x2 * (-0.5F + x2 * (1.0F / 24 + x2 * (-1.0F / 720 + x2 * (1.0F / 40320))));
    return (iq){1 - 2 * sine * sine, 2 * sine * cosine};
}

static void rotate(iq *restrict samples, const float *restrict turns, int count)
{
    for (int i = 0; i < count; i++) {
        const iq turned = times((iq){samples[i].re, samples[i].im}, quick_phasor(turns[i]));
        samples[i].re = turned.re;
        samples[i].im = turned.im;
    }
}

/* A cubic gives the angle within the first octant. It errs by under 0.0053 radians. */
static void angles(const iq *restrict samples, int count, float *restrict turns)
{
    for (int i = 0; i < count; i++) {
        const float re = samples[i].re, im = samples[i].im, x = fabsf(re), y = fabsf(im);
        const float ratio = smaller(x, y) / larger(larger(x, y), FLT_MIN);
        const float octant = ratio * (0.1548F - 0.0305F * ratio * ratio);
        const float quadrant = y > x ? 0.25F - octant : octant;
        turns[i] = copysignf(re < 0 ? 0.5F - quadrant : quadrant, im);
    }
}

static void remodulate(const float *restrict area, const float *restrict power, int oversampling,
                       int count, float gain, float start, iq *restrict out)
{
    const float most_turns = 1e6F;
    memset(out, 0, (size_t)count * sizeof *out);
    for (int part = 0; part < oversampling; part++, area += count, power += count)
        for (int i = 0; i < count; i++) {
            const iq z =
                quick_phasor(larger(smaller(start + gain * area[i], most_turns), -most_turns));
            const float size = 1 / sqrtf(1 + gain * power[i] * gain);
            out[i].re += size * z.re;
            out[i].im += size * z.im;
        }
}
