/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Moves a stream's frequency of interest to zero, and gives it at the wanted rate. */
#pragma once

#include "resampler.h"

typedef struct converter_plan {
    int components_in, components_out; /* floats a sample; real output cannot be shifted */
    double shift;        /* the frequency that becomes zero, in cycles an input sample */
    double step, cutoff; /* as for a resampler; a cutoff of 0 keeps all that fits */
    int most_added;      /* input samples at once */
    int64_t kept;        /* output samples */
} converter_plan;

typedef struct converter {
    converter_plan plan;
    resampler resampler;
    tape shifted, out;
} converter;

bool converter_init(converter *c, arena *mem, converter_plan plan);
void convert(converter *c, const float *samples, int count);

/* The first half of that, which extends `shifted` alone. */
void add_shifted(converter *c, const float *samples, int count);

/* Moves `frequency`, in cycles a sample, to zero. The samples start at place `first` of a stream.
 */
void shift_down(iq *samples, int count, int64_t first, double frequency);
