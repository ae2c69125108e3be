/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Follows a faint tone without a loop. Each block of the signal gives a tick: a phasor with the
 * tone's angle there, and much noise. The phase is that of the steadiest line through those nearby.
 */
#pragma once

#include "common/tape.h"

/* The tone's rate is tried in 64ths of a turn a block, up to 0.4. */
enum { RATE_UNITS = 64, RATES = 53, RATE_AHEAD = 6 };

typedef struct phase_smoother {
    const signal_kernels *kernels;
    int reach; /* blocks to each side, over which the phase is averaged */
    iq rotations[RATE_UNITS];
    float priors[RATES]; /* by how much each rate has lately stood out, as a share */
    tape measurements, averages, powers; /* for each block, an array over the rates */
    tape phases;                         /* doubles, in turns and unwrapped */
} phase_smoother;

bool phase_smoother_init(phase_smoother *s, arena *mem, int reach);
void add_measurement(phase_smoother *s, iq measurement);

static inline double phase_at(const tape *phases, int64_t block)
{
    return *(const double *)tape_at(phases, block);
}
