/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Describes a frame as it was received behind an inner code.
 *
 * The inner bits u[t] are the convolutional encoder's inputs, or without that code the channel's
 * own bits. They run for `lead` steps, then for the frame's bits, then for `tail` steps. The line
 * code makes the frame's bit at step t the XOR of u[t - i] over the bits i that `taps` has set.
 * Those bits, eight a byte in the code's bit order, are the interleaved codewords XOR `mask`.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The most steps of `tail`. */
enum { MAX_TAIL = 8 };

typedef struct coded_frame {
    /* With the convolutional code, else NULL: G1 and G2 of each step, 0 where punctured. */
    const int8_t *pairs;
    int start_state; /* before the first step */
    int tail;        /* steps whose input is zero; with none, the path may end in any state */

    /* Without it, else NULL: a soft value for each step. A known bit is infinite. */
    const float *values;

    /*
     * Behind the convolutional code, `lead` is 0 and `taps` is 1 or 3. Without it, `lead` is at
     * least the line code's memory.
     */
    int lead;      /* steps that no check covers */
    uint32_t taps; /* 1 without a line code, 3 for NRZ-M and NRZI, 1 + 2^12 + 2^17 for G3RUH */
    int bytes;     /* of the frame: the decoder's present length */
    const uint8_t *mask;
} coded_frame;

/* Values are quantised to 8 bits with their median magnitude at this, so that few are clipped. */
enum { TYPICAL_PAIR_LEVEL = 32 };
