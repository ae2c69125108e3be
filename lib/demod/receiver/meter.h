/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gathers what the status reports between frames: the input's level, and the nearest signal. */
#pragma once

#include "front/demodulator.h"

/* Sums over some blocks of one chain, from which a signal's mean frequency and Es/N0 follow. */
typedef struct signal_stats {
    double blocks, frequency;
    double count, along, across_squared; /* of their eyes */
} signal_stats;

void add_to_stats(signal_stats *sum, const soft_note *note);

/* The Es/N0 of one soft value, as a ratio; 0 if it was not measured. */
double esn0_of(const signal_stats *s);

typedef struct signal_meter {
    double energy, samples;
    bool has_blocks;
    int runs[MAX_STREAMS]; /* for each chain, consecutive blocks that had a signal */
    signal_stats stats[MAX_STREAMS];
} signal_meter;

void meter_samples(signal_meter *m, const float *chunk, int floats, int samples, float scale);

/* Takes the newest of a chain's notes. */
void meter_block(signal_meter *m, int chain, const tape *notes);

/* A good frame proves a signal, however short or weak. */
void meter_frame(signal_meter *m, int chain, const signal_stats *stats);

/* The signal nearest to the tuned frequency, as its most sensitive chain saw it; or NULL. */
const signal_stats *nearest_signal(const signal_meter *m);

void restart_meter(signal_meter *m);
