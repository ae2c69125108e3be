/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "deinterleaver.h"

#include <math.h>
#include <string.h>

/*
 * The markers are found by a running mean of the signs at each place in a block. Over 64 blocks it
 * tells the right arrangement of the rails from the next best by six deviations. After a change
 * the new one leads from 64 * ln 2 blocks on, so blocks are held back that long.
 */
enum { AVERAGED_BLOCKS = 64, HELD_BLOCKS = 44, RECENT = 4096, BLOCKS_BETWEEN_LOOKS = 4 };

/* The sum of eight such means stays under 1 in noise, and is near 5 at the limit of decoding. */
static const float LOCKED_SCORE = 2.5F;

struct branch_deinterleaver {
    int64_t first, taken; /* the stream's start and end in the input */
    float recent[RECENT];
    float means[BLOCK_VALUES];
    placement block; /* of the next to be read */

    int64_t blocks, blocks_with_input;
    int64_t position; /* of the stream's first value out */
    float delayed[RING];
    int64_t start_count;
    int64_t starts[]; /* where the latest blocks began */
};

branch_deinterleaver *deinterleaver_create(size_t remembered, size_t *bytes)
{
    const size_t starts = (remembered + LONGEST_DELAY) / BLOCK_DATA + 2;
    branch_deinterleaver *const d = allocate(sizeof *d + starts * sizeof *d->starts, bytes);
    if (d) {
        d->start_count = (int64_t)starts;
        d->taken = 0;
        deinterleaver_restart(d, 0);
    }
    return d;
}

void deinterleaver_restart(branch_deinterleaver *d, int64_t position)
{
    d->first = d->taken;
    d->blocks = d->blocks_with_input = 0;
    d->position = position;
    d->block = upright_at(d->first);
    memset(d->means, 0, sizeof d->means);
}

static float rail_score(const branch_deinterleaver *d, int64_t at, int rail)
{
    float sum = 0;
    for (int i = 0; i < BLOCK_MARKER_BITS; i += 2)
        sum += d->means[(at + i + BLOCK_VALUES) % BLOCK_VALUES] *
               (block_marker[i + rail] ? 1.0F : -1.0F);
    return sum;
}

/* A slip moves the block by less than half its length, so no block is lost or counted twice. */
static void follow_markers(branch_deinterleaver *d)
{
    const int64_t expected = first_value(d->block);
    float best = LOCKED_SCORE;
    for (int64_t at = expected - BLOCK_VALUES / 2; at < expected + BLOCK_VALUES / 2; at++)
        for (int i = 0; i < ALIGNED_RAIL_ORDERS; i++) {
            placement p = rails_at(at, i);
            const float scores[] = {rail_score(d, p.at[0], 0), rail_score(d, p.at[1], 1)};
            if (fabsf(scores[0]) + fabsf(scores[1]) > best) {
                best = fabsf(scores[0]) + fabsf(scores[1]);
                p.negated[0] = scores[0] < 0;
                p.negated[1] = scores[1] < 0;
                d->block = p;
            }
        }
}

static float block_value(const branch_deinterleaver *d, int i)
{
    const int64_t at = d->block.at[i % 2] + (i & ~1);
    const float value = at >= d->first && at < d->taken ? d->recent[at % RECENT] : 0;
    return d->block.negated[i % 2] ? -value : value;
}

static void pass_block(branch_deinterleaver *d, history *out)
{
    if (d->blocks % BLOCKS_BETWEEN_LOOKS == 0)
        follow_markers(d);
    float values[BLOCK_DATA];
    for (int i = 0; i < BLOCK_DATA; i++) {
        const int64_t t = d->blocks * BLOCK_DATA + i;
        const int64_t due = t - LONGEST_DELAY + (int64_t)(i % BRANCHES) * BRANCH_DELAY;
        d->delayed[t % RING] = block_value(d, BLOCK_MARKER_BITS + i);
        values[i] = due < 0 ? 0 : d->delayed[due % RING];
    }
    history_append(out, values, BLOCK_DATA);
    d->starts[d->blocks++ % d->start_count] = first_value(d->block);
    d->blocks_with_input += first_value(d->block) < d->taken;
    d->block = moved(d->block, BLOCK_VALUES);
}

size_t deinterleave(branch_deinterleaver *d, const float *soft, size_t count, history *out)
{
    size_t i = 0;
    for (; i < count && history_room(out) >= BLOCK_DATA; i++, d->taken++) {
        float *const mean = &d->means[d->taken % BLOCK_VALUES];
        *mean += ((float)((soft[i] > 0) - (soft[i] < 0)) - *mean) / AVERAGED_BLOCKS;
        *mean = fabsf(*mean) < 0x1p-20F ? 0 : *mean; /* silence must not lead to slow denormals */
        d->recent[d->taken % RECENT] = soft[i];
        if (d->taken >= first_value(d->block) + HELD_BLOCKS * BLOCK_VALUES)
            pass_block(d, out);
    }
    return i;
}

bool drain_deinterleaver(branch_deinterleaver *d, history *out)
{
    const int64_t delay = d->taken > d->first ? LONGEST_DELAY / BLOCK_DATA : 0;
    const int64_t before = d->blocks;
    while (d->blocks < d->blocks_with_input + delay && history_room(out) >= BLOCK_DATA)
        pass_block(d, out);
    return d->blocks > before;
}

int64_t offset_before_deinterleaving(const branch_deinterleaver *d, int64_t position)
{
    const int64_t since = position - d->position + BLOCK_DATA; /* a frame can start just before */
    const int64_t block = since / BLOCK_DATA - 1 - LONGEST_DELAY / BLOCK_DATA;
    const int64_t start =
        block < 0 ? d->starts[0] + block * BLOCK_VALUES : d->starts[block % d->start_count];
    return start + BLOCK_MARKER_BITS + since % BLOCK_DATA;
}
