/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Follows a faint tone without a loop. Each block of the signal gives a tick: a phasor with the
 * tone's angle there, and much noise. The phase is that of the steadiest line through those nearby.
 */
#pragma once

#include "common/tape.h"

/* The tone's rate is tried in 64ths of a turn a block, up to 0.4. */
enum { RATE_UNITS = 64, RATES = 53, RATE_AHEAD = 6 };

typedef struct phase_line {
    const signal_kernels *run;
    int reach; /* blocks to each side, over which the phase is averaged */
    iq spins[RATE_UNITS];
    float habits[RATES];          /* by how much each rate has lately stood out, as a share */
    tape ticks, lines, strengths; /* for each block, an array over the rates */
    tape phases;                  /* doubles, in turns and unwrapped */
} phase_line;

bool phase_line_init(phase_line *l, workshop *w, int reach);
void add_tick(phase_line *l, iq tick);

static inline double phase_at(const tape *phases, int64_t block)
{
    return *(const double *)tape_at(phases, block);
}
