/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Decodes a differential code, a block interleaver and the convolutional code as a serial turbo
 * code. The two codes are decoded alternately, each with what the other has found.
 */
#pragma once

#include "convolutional.h"

typedef struct turbo_frame {
    const convolution *code;
    const float *soft, *pair_costs; /* in the order sent; the costs start one value earlier */
    const int8_t *known;            /* for each value, +-1 if its bit is known, and otherwise 0 */
    int count;
    const int *places; /* where the two values of each step lie in `soft` */
    int steps;         /* from state 0 to state 0 */
} turbo_frame;

typedef struct turbo turbo;

/* For release(). */
turbo *turbo_create(int count);

/* Writes better soft values, unless the two codes find nothing in common. Adds to `spent`. */
bool decode_turbo(turbo *t, const turbo_frame *in, float *soft, work *spent);
