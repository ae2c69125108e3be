/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "phase_smoother.h"

#include <float.h>

/* The rate is chosen over this many blocks before, and RATE_AHEAD after. */
enum { RATE_BACK = 32, KEPT = RATE_BACK + RATE_AHEAD + 1 };

/* Most clocks are nearly right, and noise would tilt the line at the ends of a burst. */
static float doubt_of(int column)
{
    const float each_unit = 0.5F, most = 2.5F;
    return smaller(1 + each_unit * fabsf((float)(2 * column - RATES + 1)) / 2, most);
}

/*
 * The start of a weak burst says little of its rate, but it mostly comes from the clock of the last
 * one. So a rate that stood out over this many blocks is preferred, by this factor at most.
 */
static const float HABIT_BLOCKS = 256, STRONGEST_HABIT = 3;

bool phase_line_init(phase_line *l, workshop *w, int reach)
{
    *l = (phase_line){.run = w->run, .reach = reach};
    for (int i = 0; i < RATE_UNITS; i++)
        l->spins[i] = phasor((double)i / RATE_UNITS);
    return tape_init(&l->ticks, w, RATES * sizeof(iq), 2 * reach + 1) &&
           tape_init(&l->lines, w, RATES * sizeof(iq), KEPT) &&
           tape_init(&l->strengths, w, RATES * sizeof(float), KEPT) &&
           tape_init(&l->phases, w, sizeof(double), KEPT_BLOCKS);
}

static iq spin(const phase_line *l, int column, int64_t block)
{
    return l->spins[(uint64_t)((column - RATES / 2) * block) % RATE_UNITS];
}

static void add_line(phase_line *l)
{
    const int64_t block = l->lines.end;
    iq *const line = tape_extend(&l->lines, 1);
    float *const strength = tape_extend(&l->strengths, 1);
    sum_window(l->run, &l->ticks, block, l->reach, l->reach, &line->re);
    const float mean = mean_power(line, RATES) + FLT_MIN;
    for (int i = 0; i < RATES; i++) {
        strength[i] = power_of(line[i]) / doubt_of(i);
        l->habits[i] += (power_of(line[i]) / mean - 1 - l->habits[i]) / HABIT_BLOCKS;
    }
}

static void add_phase(phase_line *l)
{
    const int64_t block = l->phases.end;
    float strengths[RATES];
    sum_window(l->run, &l->strengths, block, RATE_BACK, RATE_AHEAD, strengths);
    for (int i = 0; i < RATES; i++)
        strengths[i] *= smaller(1 + larger(l->habits[i], 0), STRONGEST_HABIT);
    const int column = index_of_largest(strengths, RATES);
    const iq line = times(((const iq *)tape_at(&l->lines, block))[column], spin(l, column, block));
    const double last = phase_at(&l->phases, block - 1);
    const double expected = last + (2.0 * column - RATES + 1) / (2 * RATE_UNITS);
    *(double *)tape_extend(&l->phases, 1) =
        power_of(line) > 0 ? unwrapped(turns_of(line), expected) : last;
}

void add_tick(phase_line *l, iq tick)
{
    const int64_t block = l->ticks.end;
    iq *const row = tape_extend(&l->ticks, 1);
    for (int i = 0; i < RATES; i++)
        row[i] = times(tick, conjugate(spin(l, i, block)));
    if (block >= l->reach)
        add_line(l);
    if (block >= l->reach + RATE_AHEAD)
        add_phase(l);
}
