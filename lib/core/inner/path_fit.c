/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "path_fit.h"

#include "convolutional.h"
#include "evidence/reliability.h"

#include <stdlib.h>

/*
 * Power and noise are measured for each stretch of this many values, together with its two
 * neighbours. That gives them to within about 20 %.
 */
enum {
    STRETCH_VALUES = 16,
    MAX_STRETCHES = 2 * (8 * MAX_N * MAX_SEARCHED_DEPTH + 128) / STRETCH_VALUES
};

/*
 * A stretch is a burst if its power and its noise are both this many times their medians.
 * Interference raises both, and Gaussian noise almost never raises both so far.
 */
static const float BURST_POWER = 1.75F, BURST_NOISE = 2;

/* Noise is taken as at least this share of the power, so that clean stretches are all alike. */
static const float LEAST_NOISE = 0.1F;

typedef struct moments {
    int heard, sum, squares;
} moments;

/* The values of a stretch, negated where the best path sends a 0. Returns how many there are. */
static int agreements(const paths *p, int first_step, int16_t *values)
{
    const int steps = min_int(STRETCH_VALUES / 2, p->steps - first_step);
    for (ptrdiff_t i = 0, t = first_step; i < steps; i++, t++) {
        const unsigned inputs = (unsigned)p->states[t - 1] << 1 | p->states[t];
        for (int g = 0; g < 2; g++)
            values[2 * i + g] =
                (int16_t)(p->pairs[2 * t + g] * (2 * (int)output_of(inputs, g) - 1));
    }
    return 2 * steps;
}

/* The cost that the sent path is expected to have if a value v is wrong with odds of ratio^|v|. */
static double expected_cost(const int *histogram, double ratio)
{
    double cost = 0, odds = 1;
    for (int v = 1; v < MAGNITUDES; v++) {
        odds *= ratio;
        cost += histogram[v] * v * odds / (1 + odds);
    }
    return cost;
}

/* A logistic fit, which unlike moments suits clipped, punctured and hard values too. */
double estimate_path_gain(const paths *p)
{
    /* The steps of the bisection for the ratio. */
    enum { HALVINGS = 9 };
    int histogram[MAGNITUDES] = {0}, cost = 0;
    for (int t = 0; t < p->steps; t += STRETCH_VALUES / 2) {
        int16_t values[STRETCH_VALUES];
        for (int i = 0, count = agreements(p, t, values); i < count; i++) {
            histogram[abs(values[i])]++;
            cost += max_int(-values[i], 0);
        }
    }
    double low = 0.5, high = 1;
    for (int i = 0; i < HALVINGS; i++)
        *(expected_cost(histogram, (low + high) / 2) < cost ? &low : &high) = (low + high) / 2;
    return -log((low + high) / 2);
}

static moments moments_of(const paths *p, int first_step)
{
    int16_t values[STRETCH_VALUES] = {0};
    agreements(p, first_step, values);
    moments m = {0};
    for (int i = 0; i < STRETCH_VALUES; i++)
        m = (moments){m.heard + (values[i] != 0), m.sum + values[i],
                      m.squares + values[i] * values[i]};
    return m;
}

/* Writes each stretch's power and noise. Both are 0 where most values are silent. */
static void read_channel(const paths *p, int count, float *powers, float *noises)
{
    moments before = {0}, here = moments_of(p, 0);
    for (int i = 0; i < count; i++) {
        const moments after = moments_of(p, (i + 1) * STRETCH_VALUES / 2);
        const int heard = before.heard + here.heard + after.heard;
        const float share = heard < STRETCH_VALUES ? 0 : 1 / (float)heard;
        const float amplitude = share * (float)(before.sum + here.sum + after.sum);
        powers[i] = share * (float)(before.squares + here.squares + after.squares);
        noises[i] = powers[i] - amplitude * amplitude;
        before = here;
        here = after;
    }
}

/* The best path fits a part of any noise, so a burst's strength is told from its power. */
bool attenuate_bursts(paths *p)
{
    const int count = (2 * p->steps + STRETCH_VALUES - 1) / STRETCH_VALUES;
    float powers[MAX_STRETCHES] = {0}, noises[MAX_STRETCHES];
    read_channel(p, count, powers, noises);
    const float power = (float)typical_magnitude(powers, count);
    const float noise = fmaxf((float)typical_magnitude(noises, count), LEAST_NOISE * power);
    bool any = false;
    for (int at = 0; at < count; at++) {
        if (powers[at] < BURST_POWER * power || noises[at] < BURST_NOISE * noise)
            continue;
        any = true;
        const float factor = noise / (noise + powers[at] - power);
        for (int i = at * STRETCH_VALUES; i < min_int((at + 1) * STRETCH_VALUES, 2 * p->steps); i++)
            p->pairs[i] = (int8_t)lrintf(factor * (float)p->pairs[i]);
    }
    return any;
}

int count_close_rivals(const paths *p, int cost)
{
    int count = 0;
    for (int t = 0; t < p->steps; t++)
        count += abs(p->costs[t][decision_bit(p->states[t])]) <= cost;
    return count;
}
