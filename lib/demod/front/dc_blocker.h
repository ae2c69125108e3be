/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Removes an SDR's centre spike. A carrier or a preamble can lie at that very frequency too, but
 * unlike the spike it comes and goes.
 */
#pragma once

#include "common/tape.h"

typedef struct spike_remover {
    double frequency; /* where it lies, in cycles a sample */
    int window;       /* samples */
    tape means;
    iq *tone;        /* over one window */
    int64_t cleaned; /* samples */
} spike_remover;

bool spike_remover_init(spike_remover *s, workshop *w, double frequency, int window);

/* Cleans the tape in place, unless a filter has left the spike out. Returns how far it is clean. */
int64_t remove_spike(spike_remover *s, const tape *samples, bool in_band);
