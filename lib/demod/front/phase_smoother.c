/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "phase_smoother.h"

#include <float.h>

/* Blocks of averages that the choice of a rate reads. */
enum { KEPT = RATE_BACK + RATE_AHEAD + 1 };

/*
 * The factor by which a rate's power is divided, which grows with its distance from zero. Most
 * clocks are nearly right, and at the ends of a burst noise would otherwise choose the rate.
 */
static float penalty_of(int rate)
{
    const float each_unit = 0.5F, most = 2.5F;
    return smaller(1 + each_unit * fabsf((float)(2 * rate - RATES + 1)) / 2, most);
}

/*
 * The time constant of the priors, in blocks. The start of a weak burst says little of its rate,
 * but it mostly comes from the same clock as the last burst, so that one's rate is preferred.
 */
static const float PRIOR_MEMORY = 256;

/* The largest factor by which a prior raises its rate's power. */
static const float STRONGEST_PRIOR = 3;

bool phase_smoother_init(phase_smoother *s, arena *mem, int reach)
{
    *s = (phase_smoother){.kernels = mem->kernels, .reach = reach};
    for (int i = 0; i < RATE_UNITS; i++)
        s->rotations[i] = phasor((double)i / RATE_UNITS);
    return tape_init(&s->measurements, mem, RATES * sizeof(iq), 2 * reach + 1) &&
           tape_init(&s->averages, mem, RATES * sizeof(iq), KEPT) &&
           tape_init(&s->powers, mem, RATES * sizeof(float), KEPT) &&
           tape_init(&s->phases, mem, sizeof(double), KEPT_BLOCKS);
}

static iq rotation_at(const phase_smoother *s, int rate, int64_t block)
{
    return s->rotations[(uint64_t)((rate - RATES / 2) * block) % RATE_UNITS];
}

static void add_average(phase_smoother *s)
{
    const int64_t block = s->averages.end;
    iq *const average = tape_extend(&s->averages, 1);
    float *const power = tape_extend(&s->powers, 1);
    sum_window(s->kernels, &s->measurements, block, s->reach, s->reach, &average->re);
    const float mean = mean_power(average, RATES) + FLT_MIN;
    for (int i = 0; i < RATES; i++) {
        power[i] = power_of(average[i]) / penalty_of(i);
        s->priors[i] += (power_of(average[i]) / mean - 1 - s->priors[i]) / PRIOR_MEMORY;
    }
}

static void add_phase(phase_smoother *s)
{
    const int64_t block = s->phases.end;
    float powers[RATES];
    sum_window(s->kernels, &s->powers, block, RATE_BACK, RATE_AHEAD, powers);
    for (int i = 0; i < RATES; i++)
        powers[i] *= smaller(1 + larger(s->priors[i], 0), STRONGEST_PRIOR);
    const int rate = index_of_largest(powers, RATES);
    const iq average =
        times(((const iq *)tape_at(&s->averages, block))[rate], rotation_at(s, rate, block));
    const double last = phase_at(&s->phases, block - 1);
    const double expected = last + (2.0 * rate - RATES + 1) / (2 * RATE_UNITS);
    *(double *)tape_extend(&s->phases, 1) =
        power_of(average) > 0 ? unwrapped(turns_of(average), expected) : last;
}

void add_measurement(phase_smoother *s, iq measurement)
{
    const int64_t block = s->measurements.end;
    iq *const derotated = tape_extend(&s->measurements, 1);
    for (int i = 0; i < RATES; i++)
        derotated[i] = times(measurement, conjugate(rotation_at(s, i, block)));
    if (block >= s->reach)
        add_average(s);
    if (block >= s->reach + RATE_AHEAD)
        add_phase(s);
}
