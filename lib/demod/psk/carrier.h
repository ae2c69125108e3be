/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Shifts a track's carrier to zero, applies the matched filter, and scales the power to about 1. */
#pragma once

#include "carrier_search.h"
#include "front/resampler.h"

typedef struct carrier {
    const signal_kernels *kernels;
    const carrier_search *search;
    tape estimates; /* one for the start of each hop */
    double phase;   /* of the oscillator that shifts it */
    tape centred, filtered, powers;
    resampler matched_filter;
    tape out;
} carrier;

/* The last `kept` symbols of its output can be read. */
bool carrier_init(carrier *c, arena *mem, const carrier_search *search, int kept);

/* Takes a hop of the wide band, with the estimates of the carrier at its start and its end. */
void remove_carrier(carrier *c, const iq *samples, carrier_estimate first, carrier_estimate last);

carrier_estimate carrier_at(const carrier *c, double time);
