/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "meteor_interleaver.h"

#include <string.h>

/* Filler bits are random, so that only the sync word repeats from block to block. */
static uint8_t filler_bit(meteor_interleaver *interleaver)
{
    return (uint8_t)(next_random(&interleaver->filler) >> 63);
}

void interleaver_restart(meteor_interleaver *interleaver)
{
    interleaver->count = 0;
    interleaver->filler = 1;
}

static uint8_t *interleave_bit(meteor_interleaver *interleaver, uint8_t bit, uint8_t *out)
{
    const int64_t t = interleaver->count++, due = t - t % METEOR_BRANCHES * DELAY_STEP;
    if (t % BLOCK_DATA == 0) {
        memcpy(out, block_sync_word, sizeof block_sync_word);
        out += sizeof block_sync_word;
    }
    interleaver->delayed[t % DELAYED_VALUES] = bit;
    *out++ = due < 0 ? filler_bit(interleaver) : interleaver->delayed[due % DELAYED_VALUES];
    return out;
}

uint8_t *interleave_bits(meteor_interleaver *interleaver, const uint8_t *bits, size_t count,
                         uint8_t *out)
{
    for (size_t i = 0; i < count; i++)
        out = interleave_bit(interleaver, bits[i], out);
    return out;
}

uint8_t *flush_interleaver(meteor_interleaver *interleaver, uint8_t *out)
{
    const int64_t end = interleaver->count ? interleaver->count + LONGEST_DELAY : 0;
    while (interleaver->count < end || interleaver->count % BLOCK_DATA)
        out = interleave_bit(interleaver, filler_bit(interleaver), out);
    return out;
}
