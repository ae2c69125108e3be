/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The kernel that scores FSK hypotheses, by per-survivor processing. Each path of a trellis carries
 * its own phase reference: the decaying sum of its past correlations, rotated to where its bits say
 * the phase now is. A step adds to the path's metric what it adds to the size of that reference,
 * which needs neither the noise power nor the carrier's phase.
 */
#pragma once

#include "vectors.h"

INLINE floats samples_for_lanes(const float *at, bool staggered)
{
    if (!staggered)
        return at[0] - (floats){0};
#if WIDTH == 16
    return _mm512_broadcast_f32x4(_mm_loadu_ps(at));
#elif WIDTH == 8
    return _mm256_set_m128(_mm_loadu_ps(at), _mm_loadu_ps(at));
#else
    return load(at);
#endif
}

INLINE floats score_lanes(const hypotheses *h, int lane, float forgetting, bool staggered,
                          const float *re, const float *im, int warm_up, int symbols)
{
    floats metric[2] = {0}, ref_re[2] = {0}, ref_im[2] = {0}, before = {0};
    for (int k = 0; k < warm_up + symbols; k++, re += SPS, im += SPS) {
        if (k == warm_up)
            before = either(metric[0] > metric[1], metric[0], metric[1]);
        floats x[STEP_SHAPES] = {0}, y[STEP_SHAPES] = {0}, size[STEP_SHAPES];
#pragma GCC unroll 4
        for (int n = 0; n < SPS; n++) {
            const floats a = samples_for_lanes(re + n, staggered),
                         b = samples_for_lanes(im + n, staggered);
#pragma GCC unroll 4
            for (int p = 0; p < STEP_SHAPES; p++) {
                const floats c = load(h->re[p][n] + lane), s = load(h->im[p][n] + lane);
                x[p] = x[p] + a * c - b * s;
                y[p] = y[p] + a * s + b * c;
            }
        }
#pragma GCC unroll 4
        for (int p = 0; p < STEP_SHAPES; p++) {
            const floats u = x[p] + forgetting * ref_re[p / 2],
                         v = y[p] + forgetting * ref_im[p / 2];
            const floats c = load(h->turn_re[p] + lane), s = load(h->turn_im[p] + lane);
            size[p] = root(u * u + v * v);
            x[p] = u * c - v * s;
            y[p] = u * s + v * c;
        }
        const floats from[2] = {metric[0], metric[1]};
#pragma GCC unroll 2
        for (int bit = 0; bit < 2; bit++) {
            const ints first = from[0] + size[bit] > from[1] + size[bit + 2];
            metric[bit] = either(first, from[0] + (1 - forgetting) * size[bit],
                                 from[1] + (1 - forgetting) * size[bit + 2]);
            ref_re[bit] = either(first, x[bit], x[bit + 2]);
            ref_im[bit] = either(first, y[bit], y[bit + 2]);
        }
    }
    return either(metric[0] > metric[1], metric[0], metric[1]) - before;
}

static void score(const hypotheses *sets, int set_count, float forgetting, bool staggered,
                  const iq *samples, int warm_up, int symbols, float *scores)
{
    float re[SPS * LONGEST_SCORE + TIMINGS], im[SPS * LONGEST_SCORE + TIMINGS];
    for (int i = 0; i < SPS * (warm_up + symbols) + (staggered ? TIMINGS - 1 : 0); i++) {
        re[i] = samples[i].re;
        im[i] = samples[i].im;
    }
    for (const hypotheses *h = sets; h < sets + set_count; h++)
        for (int lane = 0; lane < LANES; lane += WIDTH, scores += WIDTH)
            store(scores, staggered
                              ? score_lanes(h, lane, forgetting, true, re, im, warm_up, symbols)
                              : score_lanes(h, lane, forgetting, false, re, im, warm_up, symbols));
}
