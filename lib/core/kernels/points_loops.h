/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels of points.h, written once for the compiler to vectorise. */
#pragma once

#include "evidence/quick_math.h"
#include "points.h"

#include <math.h>

/* In nats. A point so much less likely than the nearest adds less than a float can hold. */
static const float NEGLIGIBLE_POINT = 30;

static inline float cost_of(const point_table *table, int point, const point_batch *in, int lane)
{
    return table->power[point] * in->power[lane] + table->i[point] * in->i[lane] +
           table->q[point] * in->q[lane];
}

/* The two halves of the costs differ in the highest bit, and their minima serve the other bits. */
static void margins(const point_table *restrict table, const point_batch *restrict in,
                    point_lanes *restrict out)
{
    point_lanes costs[MAX_POINTS];
    for (int point = 0; point < 1 << table->bits; point++)
        EACH_LANE (lane)
            costs[point][lane] = cost_of(table, point, in, lane);
    for (int half = 1 << table->bits >> 1; half; half /= 2, out++) {
        point_lanes zero, one;
        EACH_LANE (lane)
            zero[lane] = one[lane] = INFINITY;
        for (int point = 0; point < half; point++) {
            float *restrict const low = costs[point], *restrict const high = costs[half + point];
            EACH_LANE (lane) {
                zero[lane] = at_most(low[lane], zero[lane]);
                one[lane] = at_most(high[lane], one[lane]);
                low[lane] = at_most(low[lane], high[lane]);
            }
        }
        EACH_LANE (lane)
            (*out)[lane] = zero[lane] - one[lane];
    }
}

static void nearest(const point_table *restrict table, const point_batch *restrict in,
                    float *restrict least)
{
    EACH_LANE (lane)
        least[lane] = INFINITY;
    for (int point = 0; point < 1 << table->bits; point++)
        EACH_LANE (lane)
            least[lane] = at_most(cost_of(table, point, in, lane), least[lane]);
}

static void excess(const point_table *restrict table, const point_batch *restrict in,
                   const float *restrict least, float noise_power, float *restrict out)
{
    const float sharpness = 1 / noise_power;
    point_lanes weights = {0}, sums = {0};
    for (int point = 0; point < 1 << table->bits; point++) {
        point_lanes nats; /* in a loop of their own, or the compiler limits them by a jump */
        EACH_LANE (lane)
            nats[lane] = at_most((cost_of(table, point, in, lane) - least[lane]) * sharpness,
                                 NEGLIGIBLE_POINT);
        EACH_LANE (lane) {
            const float weight = decay(nats[lane]);
            weights[lane] += weight;
            sums[lane] += weight * nats[lane];
        }
    }
    EACH_LANE (lane)
        out[lane] = sums[lane] / weights[lane] * noise_power;
}
