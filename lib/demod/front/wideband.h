/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The first stage for IQ and SSB audio. It cuts out the wide band, in which signals are sought, and
 * rids it of impulses and of the SDR's DC offset.
 *
 * Retuning moves only the filter. A frequency keeps its place in the output, which wraps around at
 * the output's rate, so a signal that stays within the filter runs on with no jump in its phase.
 */
#pragma once

#include "blanker.h"
#include "converter.h"
#include "dc_blocker.h"
#include "demodulator.h"

typedef struct wideband {
    double sample_rate;
    double origin; /* the frequency that lies at zero in the output, in cycles an input sample */
    converter converter;
    blanker blanker;
    dc_blocker dc;
    int64_t clean; /* samples of the output that are ready */
} wideband;

typedef struct wideband_plan {
    double origin; /* hertz */
    double baud;   /* the unit of frequency, in hertz */
    int sps;       /* samples a symbol of the output */
    int chunk_size;
    int kept; /* symbols of the output that can be read */
} wideband_plan;

bool wideband_init(wideband *b, arena *mem, const signal_plan *input, wideband_plan plan);

/* Adds a chunk, through a filter around `middle`, in hertz. */
void extend_wideband(wideband *b, const float *chunk, int count, double middle);

static inline const tape *samples_of_band(const wideband *b)
{
    return &b->converter.out;
}
