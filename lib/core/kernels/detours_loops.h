/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The detour kernels, written once as loops that compilers vectorise. The file of an instruction
 * set defines negative_lanes(), the sign bits of a row, and then includes this one.
 */
#pragma once

#include "detours.h"
#include "support.h"

#include <math.h>
#include <string.h>

enum {
    HALF = STATES / 2,
    LEVELLING_STEPS = 16, /* metrics move 256 a step at most, so margins stay within 16 bits */
    SCALING_STEPS = 4     /* sums shrink by LEAST_BRANCH a step at most */
};

/* Their product is still a normal float, and both are far below what matters to a bound. */
static const float LEAST_BRANCH = 0x1p-20F, LEAST_SUM = 0x1p-100F;

static inline int16_t larger(int a, int b)
{
    return (int16_t)((int16_t)a > (int16_t)b ? (int16_t)a : (int16_t)b);
}

static inline int16_t smaller(int a, int b)
{
    return (int16_t)((int16_t)a < (int16_t)b ? (int16_t)a : (int16_t)b);
}

static inline void level_metrics(int16_t *metrics)
{
    int16_t best = INT16_MIN;
    for (int s = 0; s < STATES; s++)
        best = larger(best, metrics[s]);
    for (int s = 0; s < STATES; s++)
        metrics[s] = larger(metrics[s] - best, RULED_OUT);
}

static inline void extend_ways_in(int16_t *inputs, const int16_t *lag)
{
    _Alignas(BLOCK) int16_t next[STATES];
    for (int i = 0; i < HALF; i++) {
        const int16_t low = inputs[i], high = inputs[i + HALF];
        next[2 * i] = (int16_t)(2 * (lag[i] < 0 ? high : low));
        next[2 * i + 1] = (int16_t)(2 * (lag[i + HALF] < 0 ? high : low) + 1);
    }
    memcpy(inputs, next, sizeof next);
}

static inline void extend_ways_on(int16_t *inputs, const int16_t *lead)
{
    _Alignas(BLOCK) int16_t before[STATES];
    for (int i = 0; i < HALF; i++) {
        const int16_t zero = (int16_t)(inputs[2 * i] >> 1),
                      one = (int16_t)(inputs[2 * i + 1] >> 1 | 0x80);
        before[i] = (int16_t)(lead[i] < 0 ? one : zero);
        before[i + HALF] = (int16_t)(lead[i + HALF] < 0 ? one : zero);
    }
    memcpy(inputs, before, sizeof before);
}

static void forward(const pinned_steps *given, const int16_t metrics[STATES], uint64_t *decisions,
                    state_row *margins, state_row *behind)
{
    const pinned_steps steps = *given;
    _Alignas(BLOCK) int16_t sends_g1[HALF], sends_g2[HALF], now[STATES], inputs[STATES];
    for (int s = 0; s < STATES; s++)
        inputs[s] = (int16_t)s;
    for (int i = 0; i < HALF; i++) {
        sends_g1[i] = (int16_t)(-(sent_pair(i) & 1));
        sends_g2[i] = (int16_t)(-(sent_pair(i) >> 8));
    }
    memcpy(now, metrics, sizeof now);
    for (ptrdiff_t t = 0; t < steps.count; t++) {
        _Alignas(BLOCK) int16_t next[STATES], lag[STATES];
        const int16_t first = (int16_t)steps.pairs[2 * t], second = (int16_t)steps.pairs[2 * t + 1];
        for (int i = 0; i < HALF; i++) {
            const int16_t same = (int16_t)((first & sends_g1[i]) + (second & sends_g2[i]));
            const int16_t other = (int16_t)(first + second - same);
            const int a = now[i] + same, b = now[i + HALF] + other;
            const int c = now[i] + other, d = now[i + HALF] + same;
            next[2 * i] = larger(a, b);
            next[2 * i + 1] = larger(c, d);
            lag[i] = (int16_t)(a - b);
            lag[i + HALF] = (int16_t)(c - d);
        }
        const int16_t *const allowed = steps.allowed[steps.known[t]];
        for (int s = 0; s < STATES; s++)
            now[s] = (int16_t)((next[s] & allowed[s]) | (RULED_OUT & ~allowed[s]));
        decisions[t] = negative_lanes(lag);
        extend_ways_in(inputs, lag);
        if (t % 8 == 7)
            memcpy(behind[t / 8], inputs, sizeof inputs);
        for (int s = 0; margins && s < STATES; s++)
            margins[t][s] = (int16_t)-lag[s];
        if (t % LEVELLING_STEPS == LEVELLING_STEPS - 1)
            level_metrics(now);
    }
}

/* through[s] is what the best path through state s costs. */
static void backward(state_row *margins, int count, uint64_t *next_inputs, state_row *ahead)
{
    _Alignas(BLOCK) int16_t through[STATES], inputs[STATES] = {0};
    for (int s = 0; s < STATES; s++)
        through[s] = s ? MAX_DETOUR : 0;
    for (int t = count - 1; t >= 0; t--) {
        _Alignas(BLOCK) int16_t before[STATES], lead[STATES];
        int16_t *const row = margins[t];
        for (int i = 0; i < HALF; i++) {
            const int16_t even = through[2 * i], odd = through[2 * i + 1];
            const int16_t a = (int16_t)(even + smaller(larger(row[i], 0), MAX_DETOUR));
            const int16_t b = (int16_t)(even + smaller(larger(-row[i], 0), MAX_DETOUR));
            const int16_t c = (int16_t)(odd + smaller(larger(row[i + HALF], 0), MAX_DETOUR));
            const int16_t d = (int16_t)(odd + smaller(larger(-row[i + HALF], 0), MAX_DETOUR));
            before[i] = smaller(smaller(a, c), MAX_DETOUR);
            before[i + HALF] = smaller(smaller(b, d), MAX_DETOUR);
            lead[i] = (int16_t)(c - a);
            lead[i + HALF] = (int16_t)(d - b);
            row[i] = smaller(larger(a, b), MAX_DETOUR);
            row[i + HALF] = smaller(larger(c, d), MAX_DETOUR);
        }
        next_inputs[t] = negative_lanes(lead);
        extend_ways_on(inputs, lead);
        if (t % 8 == 0)
            memcpy(ahead[t / 8], inputs, sizeof inputs);
        memcpy(through, before, sizeof through);
    }
}

static void find_cheap(const state_row *costs, int count, int16_t limit, uint64_t *cheap)
{
    for (int t = 0; t < count; t++) {
        _Alignas(BLOCK) int16_t excess[STATES];
        for (int s = 0; s < STATES; s++)
            excess[s] = (int16_t)(costs[t][s] - limit);
        cheap[t] = negative_lanes(excess);
    }
}

/* Scales by a power of two, which is exact, so that the largest is about 1. */
static inline int scale_sums(float *sums)
{
    int32_t bits[STATES], largest = 0;
    memcpy(bits, sums, sizeof bits);
    for (int s = 0; s < STATES; s++)
        largest = bits[s] > largest ? bits[s] : largest;
    const int32_t exponent = (largest >> 23) - 127, inverse = (127 - exponent) << 23;
    float factor;
    memcpy(&factor, &inverse, sizeof factor);
    for (int s = 0; s < STATES; s++)
        sums[s] *= factor;
    return exponent;
}

static inline float at_least(float value, float least)
{
    return value > least ? value : least;
}

static int64_t sum_paths(const pinned_steps *given, const float penalties[MAGNITUDES],
                         float sums[STATES])
{
    const pinned_steps steps = *given;
    _Alignas(BLOCK) int32_t sends_g1[HALF], sends_g2[HALF];
    _Alignas(BLOCK) float now[STATES];
    for (int i = 0; i < HALF; i++) {
        sends_g1[i] = sent_pair(i) & 1;
        sends_g2[i] = sent_pair(i) >> 8;
    }
    memcpy(now, sums, sizeof now);
    int64_t total = 0;
    for (ptrdiff_t t = 0; t < steps.count; t++) {
        _Alignas(BLOCK) float next[STATES];
        const int first = (int)steps.pairs[2 * t], second = (int)steps.pairs[2 * t + 1];
        const float first_0 = penalties[max_int(first, 0)], first_1 = penalties[max_int(-first, 0)];
        const float second_0 = penalties[max_int(second, 0)],
                    second_1 = penalties[max_int(-second, 0)];
        for (int i = 0; i < HALF; i++) {
            const float same =
                at_least((sends_g1[i] ? first_1 : first_0) * (sends_g2[i] ? second_1 : second_0),
                         LEAST_BRANCH);
            const float other =
                at_least((sends_g1[i] ? first_0 : first_1) * (sends_g2[i] ? second_0 : second_1),
                         LEAST_BRANCH);
            next[2 * i] = now[i] * same + now[i + HALF] * other;
            next[2 * i + 1] = now[i] * other + now[i + HALF] * same;
        }
        const int16_t *const allowed = steps.allowed[steps.known[t]];
        for (int s = 0; s < STATES; s++)
            now[s] = at_least(next[s] * (float)-allowed[s], LEAST_SUM);
        if (t % SCALING_STEPS == SCALING_STEPS - 1)
            total += scale_sums(now);
    }
    memcpy(sums, now, sizeof now);
    return total;
}

#define DETOUR_LOOPS                                                                               \
    {                                                                                              \
        forward, backward, find_cheap, sum_paths                                                   \
    }
