/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Estimates the phase of a faint tone, such as a symbol clock, with no feedback loop.
 *
 * Each block gives one noisy measurement: a phasor with the tone's angle there. For each of several
 * rates at which that angle may turn, the measurements are turned back and averaged over a window.
 * The phase is that of the average at the rate whose averages have been strongest nearby.
 */
#pragma once

#include "common/tape.h"

/* RATES rates are tried, 1 / RATE_UNITS of a turn a block apart, which reaches 0.4 each way. */
enum { RATE_UNITS = 64, RATES = 53 };

/* Blocks before and after a block whose averages choose its rate. */
enum { RATE_BACK = 32, RATE_AHEAD = 6 };

typedef struct phase_smoother {
    const signal_kernels *kernels;
    int reach;                /* blocks to each side, over which the phase is averaged */
    iq rotations[RATE_UNITS]; /* the phasors at each 1 / RATE_UNITS of a turn */
    float priors[RATES];      /* by what share each rate's power has lately exceeded the mean */
    tape measurements, averages, powers; /* for each block, an array over the rates */
    tape phases;                         /* doubles, in turns and unwrapped */
} phase_smoother;

bool phase_smoother_init(phase_smoother *s, arena *mem, int reach);
void add_measurement(phase_smoother *s, iq measurement);

static inline double phase_at(const tape *phases, int64_t block)
{
    return *(const double *)tape_at(phases, block);
}
