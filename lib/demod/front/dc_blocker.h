/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Removes an SDR's centre spike. A carrier or a preamble can lie at that very frequency too, but
 * unlike the spike it comes and goes.
 */
#pragma once

#include "common/tape.h"

typedef struct dc_blocker {
    double frequency; /* where it lies, in cycles a sample */
    int window;       /* samples */
    tape means;
    iq *tone;        /* over one window */
    int64_t cleaned; /* samples */
} dc_blocker;

bool dc_blocker_init(dc_blocker *b, arena *mem, double frequency, int window);

/* Cleans the tape in place, unless a filter has left the spike out. Returns how far it is clean. */
int64_t remove_dc(dc_blocker *b, const tape *samples, bool in_band);
