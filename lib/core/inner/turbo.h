/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A differential code, a block interleaver and the convolutional code are a serial turbo code. The
 * two are decoded in turns, each with what the other has found.
 */
#pragma once

#include "convolutional.h"

typedef struct turbo_frame {
    const convolution *code;
    const float *soft, *pair_costs; /* in the order sent; the costs start one value earlier */
    const int8_t *known;            /* for each value +-1, or 0 */
    int count;
    const int *places; /* of the values of each step in turn */
    int steps;         /* from state 0 to state 0 */
} turbo_frame;

typedef struct turbo turbo;

/* For release(). */
turbo *turbo_create(int count);

/* Writes better soft values, unless the two codes find nothing in common. Adds to `spent`. */
bool decode_turbo(turbo *t, const turbo_frame *in, float *soft, work *spent);
