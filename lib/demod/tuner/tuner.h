/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * From IQ to baseband: finds the signal in a wide band by its spectrum, and follows it. Where there
 * is none it gives silence, which costs the later stages nothing.
 */
#pragma once

#include "fsk/baseband.h"
#include "front/converter.h"
#include "front/demodulator.h"
#include "front/spike.h"
#include "search.h"

typedef struct tuning {
    double baud;   /* the unit of frequency, in hertz */
    double cutoff; /* of the channel filter */
    int hang;      /* symbols for which a signal that has become a mere tone is still passed on */
    int chunk_size;
} tuning;

typedef struct tuner {
    const signal_kernels *run;
    int size; /* samples of a block in the wide band, and of its transform */
    int hang; /* in rows */
    converter wide;
    spike_remover spike;
    fftwf_plan transform;
    iq *windowed, *bins, *turns;
    float *window, *powers;
    tape rows, sightings;
    spectrum_search search;
    int centre;
    int64_t last_found;
    tape centred, notes;
    resampler channel_filter;
    baseband out;
} tuner;

bool tuner_init(tuner *t, workshop *w, const signal_plan *plan, tuning wanted);
void tune(tuner *t, const float *chunk);
