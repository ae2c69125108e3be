/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * An FSK signal near zero frequency, at SPS samples a symbol. Every block has a power of 1, or 0.
 */
#pragma once

#include "common/tape.h"

/*
 * A block's centre frequency is a whole number of these, so that it turns whole turns in a block.
 */
static const float CENTRE_UNIT = 1.0F / BLOCK_SYMBOLS;

/* Blocks to each side over which the timing is averaged. */
enum { TIMING_REACH = 14 };

typedef struct baseband_note {
    int centre; /* the frequency that has been moved to zero */
    bool active;
} baseband_note;

typedef struct baseband {
    tape samples, notes;
} baseband;

bool baseband_init(baseband *b, arena *mem);

/* A block that is not `active` becomes silence. */
void add_baseband_block(baseband *b, const iq *samples, baseband_note note);

/* Follows an estimate of the centre, but not its wavering, as each move blurs a block. */
int follow_centre(int centre, float estimate);

static inline baseband_note note_at(const baseband *b, int64_t block)
{
    return *(const baseband_note *)tape_at(&b->notes, block);
}

static inline iq *block_at(const baseband *b, int64_t block)
{
    return tape_at(&b->samples, block * BLOCK_SAMPLES);
}
