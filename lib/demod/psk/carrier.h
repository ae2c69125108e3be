/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gives a signal at zero frequency behind its matched filter, with a power of about 1. */
#pragma once

#include "carrier_search.h"
#include "front/resampler.h"

typedef struct carrier {
    const signal_kernels *kernels;
    const carrier_search *search;
    tape estimates; /* at the start of each hop */
    double phase;
    tape centred, filtered, powers;
    resampler matched_filter;
    tape out;
} carrier;

/* It keeps so many symbols of its output. */
bool carrier_init(carrier *c, arena *mem, const carrier_search *search, int kept);

/* Takes a hop of the wide band, between two fixes of the carrier. */
void remove_carrier(carrier *c, const iq *samples, carrier_estimate first, carrier_estimate last);

carrier_estimate carrier_at(const carrier *c, double time);
