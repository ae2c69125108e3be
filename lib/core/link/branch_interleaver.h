/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The convolutional interleaver of Meteor's 80k mode, in both directions. Value t is delayed by
 * (t mod 36) * 36 * 2048, and a short marker goes before every 72 values that come out.
 */
#pragma once

#include "receiver/stream.h"

enum {
    BRANCHES = 36,
    BRANCH_DELAY = BRANCHES * 2048,
    LONGEST_DELAY = (BRANCHES - 1) * BRANCH_DELAY,
    BLOCK_MARKER_BITS = 8,
    BLOCK_DATA = 2 * BRANCHES,
    BLOCK_VALUES = BLOCK_MARKER_BITS + BLOCK_DATA
};

typedef struct branch_interleaver {
    int64_t count;
    uint64_t filler;
    uint8_t delayed[BRANCHES * BRANCH_DELAY];
} branch_interleaver;

void interleaver_restart(branch_interleaver *interleaver);

/* These return where the next bits go. Flushing writes what waits, and fills its last block. */
uint8_t *interleave_bits(branch_interleaver *interleaver, const uint8_t *bits, size_t count,
                         uint8_t *out);
uint8_t *flush_interleaver(branch_interleaver *interleaver, uint8_t *out);

/* The most that either writes for `count` bits, or for LONGEST_DELAY. */
static inline size_t interleaved_size(size_t count)
{
    return (count / BLOCK_DATA + 2) * BLOCK_VALUES;
}

typedef struct branch_deinterleaver branch_deinterleaver;

/* For free(). It can tell the offset of each of the last `remembered` values that it gave. */
branch_deinterleaver *deinterleaver_create(size_t remembered, size_t *bytes);

/* Starts a new stream, whose first value out will be at this position. */
void deinterleaver_restart(branch_deinterleaver *d, int64_t position);

/* Takes values while there is room in the history, and returns how many. */
size_t deinterleave(branch_deinterleaver *d, const float *soft, size_t count, history *out);

/* Goes on as if silence followed. Returns false once all that was taken has come out. */
bool drain_deinterleaver(branch_deinterleaver *d, history *out);

/* Where in the input the value at a position of the output would have been without its delay. */
int64_t offset_before_deinterleaving(const branch_deinterleaver *d, int64_t position);
