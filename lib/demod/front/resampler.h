/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Low-pass filtering and a change of rate, with no delay: output k lies at input k * `step`. */
#pragma once

#include "common/tape.h"

typedef struct resampler {
    const signal_kernels *kernels;
    filter_bank bank;
    double step;
    int reach; /* input samples that an output needs, on each side */
    bool passes_all;
} resampler;

/*
 * The cutoff is in cycles an input sample. Up to 0.8 of it passes, and from 1.2 it is 55 dB down.
 */
bool resampler_init(resampler *r, arena *mem, int components, double step, double cutoff);

/* A root raised cosine filter, from `parts` times SPS samples a symbol to SPS. */
bool matched_filter_init(resampler *r, arena *mem, int oversampling, double rolloff);

/* Its response at a frequency. */
float root_raised_cosine(double frequency, double rolloff);

/* Extends `out` as far as `in` allows. */
void resample(const resampler *r, const tape *in, tape *out);
