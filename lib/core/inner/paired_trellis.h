/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Decodes the convolutional code behind a demodulator whose errors come in pairs.
 *
 * With MSK it is the running XOR of the channel bits that errs at random, and each of its errors
 * flips two bits. So a path's state has one bit more: whether its running XOR differs from that of
 * the decisions. A lone wrong bit, which is a slip of the carrier's phase, has a fixed cost.
 */
#pragma once

#include "convolutional.h"

typedef struct paired_frame {
    const convolution *code;
    int phase;
    const float *soft, *pair_costs; /* in the order sent; only the signs of `soft` count */
    int count;
    int start_state, steps, tail;
} paired_frame;

typedef struct paired_trellis paired_trellis;

/* For release(). */
paired_trellis *paired_trellis_create(void);

/* Writes a soft value for the input of each step. */
work decode_paired(paired_trellis *t, const paired_frame *in, float *inputs);
