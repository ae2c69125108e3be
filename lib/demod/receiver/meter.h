/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a station shows between frames: the input's level, and the nearest signal. */
#pragma once

#include "front/demodulator.h"

/* Sums over the blocks of a branch that had a signal. */
typedef struct reception {
    double blocks, frequency;
    double count, along, across_squared; /* of their eyes */
} reception;

void add_reception(reception *sum, const soft_note *note);

/* Of one value, as a ratio; 0 if it was not measured. */
double esn0_of(const reception *r);

typedef struct meter {
    double energy, samples;
    bool has_blocks;
    int runs[MAX_BRANCHES]; /* blocks in a row that had a signal */
    reception heard[MAX_BRANCHES];
} meter;

void meter_samples(meter *m, const float *chunk, int floats, int samples, float scale);

/* Takes the newest of a branch's notes. */
void meter_block(meter *m, int branch, const tape *notes);

/* A good frame proves a signal, however short or weak. */
void meter_frame(meter *m, int branch, const reception *heard);

/* The signal nearest to the frequency, by its most sensitive branch; or NULL. */
const reception *nearest_signal(const meter *m);

void restart_meter(meter *m);
