/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The input of the trellis demodulator: an FSK signal near zero frequency, at SPS samples a symbol,
 * with every block scaled to a power of 1, or silent.
 */
#pragma once

#include "common/tape.h"

/*
 * The step of a block's centre frequency, in baud rates. It makes one whole turn in a block, so the
 * centre can change between blocks with no jump in phase.
 */
static const float CENTRE_UNIT = 1.0F / BLOCK_SYMBOLS;

/* Blocks to each side over which FSK's symbol timing is averaged. */
enum { TIMING_REACH = 14 };

typedef struct baseband_note {
    int centre; /* the frequency that has been moved to zero, in CENTRE_UNITs */
    bool active;
} baseband_note;

typedef struct baseband {
    tape samples, notes;
} baseband;

bool baseband_init(baseband *b, arena *mem);

/* A block that is not `active` becomes silence. */
void add_baseband_block(baseband *b, const iq *samples, baseband_note note);

/* Returns the centre for an estimate of the frequency, with hysteresis: each move blurs a block. */
int follow_centre(int centre, float estimate);

static inline baseband_note note_at(const baseband *b, int64_t block)
{
    return *(const baseband_note *)tape_at(&b->notes, block);
}

static inline iq *block_at(const baseband *b, int64_t block)
{
    return tape_at(&b->samples, block * BLOCK_SAMPLES);
}
