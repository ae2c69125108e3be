/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Removes an SDR's DC offset, the spike at the centre of its spectrum. A carrier or a preamble can
 * lie at that frequency too, but it comes and goes, so only what has long been steady is removed.
 */
#pragma once

#include "common/tape.h"

typedef struct dc_blocker {
    double frequency; /* to which DC has been shifted, in cycles a sample */
    int window;       /* samples of one measurement */
    tape means;       /* the offset as measured in each window */
    iq *tone;         /* a unit tone at `frequency`, one window long */
    int64_t cleaned;  /* samples that are done */
} dc_blocker;

bool dc_blocker_init(dc_blocker *b, arena *mem, double frequency, int window);

/* Subtracts the offset in place, if it is `in_band`. Returns the place up to which that is done. */
int64_t remove_dc(dc_blocker *b, const tape *samples, bool in_band);
