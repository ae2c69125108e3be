/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The convolutional interleaver of Meteor's 80k mode. Value t is delayed by
 * (t mod 36) * 36 * 2048, and a short marker goes before every 72 values that come out.
 */
#pragma once

#include "support.h"

enum {
    BRANCHES = 36,
    BRANCH_DELAY = BRANCHES * 2048,
    LONGEST_DELAY = (BRANCHES - 1) * BRANCH_DELAY,
    RING = BRANCHES * BRANCH_DELAY,
    BLOCK_MARKER_BITS = 8,
    BLOCK_DATA = 2 * BRANCHES,
    BLOCK_VALUES = BLOCK_MARKER_BITS + BLOCK_DATA
};

static const uint8_t block_marker[BLOCK_MARKER_BITS] = {0, 0, 1, 0, 0, 1, 1, 1};

typedef struct branch_interleaver {
    int64_t count;
    uint64_t filler;
    uint8_t delayed[RING];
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
