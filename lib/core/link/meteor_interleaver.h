/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The convolutional interleaver of Meteor's 80k mode. Value t goes through the interleaver's branch
 * t mod 36, which delays it by (t mod 36) * 36 * 2048 values. The output is sent in blocks: a sync
 * word of 8 bits, and then 72 values.
 */
#pragma once

#include "support.h"

enum {
    METEOR_BRANCHES = 36,
    /* The values by which each branch of the interleaver delays more than the one before. */
    DELAY_STEP = METEOR_BRANCHES * 2048,
    LONGEST_DELAY = (METEOR_BRANCHES - 1) * DELAY_STEP,
    DELAYED_VALUES = METEOR_BRANCHES * DELAY_STEP,
    BLOCK_SYNC_BITS = 8,
    BLOCK_DATA = 2 * METEOR_BRANCHES,
    BLOCK_VALUES = BLOCK_SYNC_BITS + BLOCK_DATA
};

static const uint8_t block_sync_word[BLOCK_SYNC_BITS] = {0, 0, 1, 0, 0, 1, 1, 1};

typedef struct meteor_interleaver {
    int64_t count;
    uint64_t filler;
    uint8_t delayed[DELAYED_VALUES];
} meteor_interleaver;

void interleaver_restart(meteor_interleaver *interleaver);

/* These return where the next bits go. Flushing writes what waits, and fills its last block. */
uint8_t *interleave_bits(meteor_interleaver *interleaver, const uint8_t *bits, size_t count,
                         uint8_t *out);
uint8_t *flush_interleaver(meteor_interleaver *interleaver, uint8_t *out);

/* The most that either writes for `count` bits, or for LONGEST_DELAY. */
static inline size_t interleaved_size(size_t count)
{
    return (count / BLOCK_DATA + 2) * BLOCK_VALUES;
}
