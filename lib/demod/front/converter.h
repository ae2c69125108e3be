/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A downconverter: it shifts a frequency to zero, filters, and resamples to the wanted rate. */
#pragma once

#include "resampler.h"

typedef struct converter_plan {
    int components_in, components_out; /* floats a sample; real output cannot be shifted */
    double shift;        /* the frequency that becomes zero, in cycles an input sample */
    double step, cutoff; /* as for a resampler; a cutoff of 0 keeps all that fits */
    int most_added;      /* the most input samples that come at once */
    int64_t kept;        /* output samples that can be read */
} converter_plan;

typedef struct converter {
    converter_plan plan;
    resampler resampler;
    tape shifted, out;
} converter;

bool converter_init(converter *c, arena *mem, converter_plan plan);
void convert(converter *c, const float *samples, int count);

/* The first half of convert(): it shifts the samples on to `shifted`, and does not resample. */
void add_shifted(converter *c, const float *samples, int count);

/* Moves `frequency`, in cycles a sample, to zero. `first` is the first sample's place. */
void shift_down(iq *samples, int count, int64_t first, double frequency);
