/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A polyphase filter that changes the sample rate with no delay: output k lies at input k * `step`.
 */
#pragma once

#include "common/tape.h"

typedef struct resampler {
    const signal_kernels *kernels;
    filter_bank bank;
    double step;
    int reach;       /* input samples that an output needs, on each side */
    bool passes_all; /* the output is a copy of the input */
} resampler;

/*
 * A low-pass filter whose cutoff is in cycles an input sample. It passes up to 0.8 of the cutoff,
 * and is 55 dB down from 1.2 of it.
 */
bool resampler_init(resampler *r, arena *mem, int components, double step, double cutoff);

/* A root raised cosine filter, from `oversampling` times SPS samples a symbol to SPS. */
bool matched_filter_init(resampler *r, arena *mem, int oversampling, double rolloff);

/* Extends `out` as far as `in` allows. */
void resample(const resampler *r, const tape *in, tape *out);
