/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "carriers.h"

#include "evidence/quick_math.h"
#include "support.h"

#include <math.h>

/* The noise of a cell is averaged over about this many symbols of its pattern. */
enum { LONGEST_MEMORY = 64 };

/* The squared distance that each cell starts with: that of points spread evenly over the levels. */
static const float USUAL_NOISE = 2.0F / 3;

/* This is added to every squared distance. With less noise, the weights no longer matter. */
static const float LEAST_NOISE = 0.02F;

/*
 * A cell counts as at most this many times its carrier's noise, so that a burst spoils no weights.
 */
static const float WORST_CELL = 30;

/*
 * A cell is weighed by its own noise only if that differs from its neighbours' by this share of
 * theirs, over the root of the symbols seen. A smaller difference can be chance.
 */
static const float BEYOND_CHANCE = 2.5F;

void carriers_restart(carriers *c)
{
    for (int pattern = 0; pattern < PATTERNS; pattern++) {
        c->visits[pattern] = 0;
        for (int i = 0; i < c->cells; i++)
            c->noise[pattern][i] = USUAL_NOISE;
    }
}

static float squared_distance(float rail, float top)
{
    const float nearest = (float)(2 * (int)(at_most(fabsf(rail), top) / 2) + 1);
    return (fabsf(rail) - nearest) * (fabsf(rail) - nearest);
}

void measure_carriers(carriers *c, const float *cells, int pattern)
{
    c->visits[pattern] = min_int(c->visits[pattern] + 1, LONGEST_MEMORY);
    const float share = 1 / (float)(c->visits[pattern] + 1), top = c->top;
    float *const noise = c->noise[pattern];
    for (ptrdiff_t i = 0, count = c->cells; i < count; i++) {
        const float re = cells[2 * i], im = cells[2 * i + 1];
        const float distance = squared_distance(re, top) + squared_distance(im, top) + LEAST_NOISE;
        const float change = (at_most(distance, WORST_CELL * noise[i]) - noise[i]) * share;
        noise[i] += fabsf(re) + fabsf(im) > 0 ? change : 0;
    }
}

static float summed_noise(const carriers *c, int cell)
{
    return c->noise[0][cell] + c->noise[1][cell] + c->noise[2][cell] + c->noise[3][cell];
}

void weigh_carriers(carriers *c, int pattern)
{
    const int count = c->cells;
    const float chance = BEYOND_CHANCE / sqrtf((float)c->visits[pattern] + 1);
    float sums[MOST_CELLS + 2];
    for (int i = 0; i < count; i++)
        sums[i + 1] = summed_noise(c, i);
    sums[0] = summed_noise(c, 0);
    sums[count + 1] = summed_noise(c, count - 1);
    for (int i = 0; i < count; i++) {
        const float near = (sums[i] + 2 * sums[i + 1] + sums[i + 2]) / (4 * PATTERNS);
        const float own = c->noise[pattern][i];
        c->weights[pattern][i] = 1 / (fabsf(own - near) > chance * near ? own : near);
    }
}
