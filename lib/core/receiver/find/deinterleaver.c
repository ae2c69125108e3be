/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "deinterleaver.h"

#include <math.h>
#include <string.h>

/*
 * The sync words are found by a running mean of the signs at each place in a block. Over this many
 * blocks, it tells the right order of the rails from the next best by six deviations.
 */
enum { AVERAGED_BLOCKS = 64 };

/* The blocks that are held back. After a slip, the new place leads from 64 * ln 2 blocks on. */
enum { HELD_BLOCKS = 44 };

/* The input values that are kept, which cover the held blocks. */
enum { RECENT = 4096 };

/* The place of the sync words is chosen anew once in this many blocks. */
enum { BLOCKS_BETWEEN_LOOKS = 4 };

/*
 * The least score of a place that is taken for the sync word's: the sum of its eight means. It
 * stays under 1 in noise, and is near 5 at the limit of decoding.
 */
static const float LOCKED_SCORE = 2.5F;

/*
 * The values in the delay line of each of the interleaver's branches, and of padding after it.
 * Without the padding, all lines would share a few sets of the cache.
 */
enum { DELAY_LINE = DELAYED_VALUES / METEOR_BRANCHES, PADDING = 16 };

struct meteor_deinterleaver {
    int64_t first, taken; /* the stream's start and end in the input */
    float recent[RECENT];
    float means[BLOCK_VALUES];
    placement block; /* of the next to be read */

    int64_t blocks, blocks_with_input;
    int64_t position; /* of the stream's first value out */
    float delayed[METEOR_BRANCHES][DELAY_LINE + PADDING];
    int64_t start_count;
    int64_t starts[]; /* where the latest blocks began */
};

meteor_deinterleaver *deinterleaver_create(size_t remembered, size_t *bytes)
{
    const size_t starts = (remembered + LONGEST_DELAY) / BLOCK_DATA + 2;
    meteor_deinterleaver *const d = allocate(sizeof *d + starts * sizeof *d->starts, bytes);
    if (d) {
        d->start_count = (int64_t)starts;
        d->taken = 0;
        deinterleaver_restart(d, 0);
    }
    return d;
}

void deinterleaver_restart(meteor_deinterleaver *d, int64_t position)
{
    d->first = d->taken;
    d->blocks = d->blocks_with_input = 0;
    d->position = position;
    d->block = upright_at(d->first);
    memset(d->means, 0, sizeof d->means);
}

/* The places that each rail is scored at: a block's, and those where its second rail can lie. */
enum { SCORED = BLOCK_VALUES + WIDEST_RAILS };

/* For each rail, how well its half of the sync word fits at each place from `first` on. */
static void score_rails(const meteor_deinterleaver *d, int64_t first, float scores[2][SCORED])
{
    float means[SCORED + BLOCK_SYNC_BITS];
    for (int i = 0; i < SCORED + BLOCK_SYNC_BITS; i++)
        means[i] = d->means[(first + i + BLOCK_VALUES) % BLOCK_VALUES];
    for (int i = 0; i < BLOCK_SYNC_BITS; i++)
        for (int at = 0; at < SCORED; at++)
            scores[i % 2][at] += means[at + (i & ~1)] * (block_sync_word[i] ? 1.0F : -1.0F);
}

/* A slip moves the block by less than half its length, so no block is lost or counted twice. */
static void follow_sync_words(meteor_deinterleaver *d)
{
    const int64_t first = first_value(d->block) - BLOCK_VALUES / 2;
    float scores[2][SCORED] = {{0}}, best = LOCKED_SCORE;
    score_rails(d, first, scores);
    for (int at = 0; at < BLOCK_VALUES; at++)
        for (int i = 0; i < ALIGNED_RAIL_ORDERS; i++) {
            const placement p = rails_at(at, i);
            const float fits[] = {scores[0][p.at[0]], scores[1][p.at[1]]};
            if (fabsf(fits[0]) + fabsf(fits[1]) > best) {
                best = fabsf(fits[0]) + fabsf(fits[1]);
                d->block =
                    (placement){{first + p.at[0], first + p.at[1]}, {fits[0] < 0, fits[1] < 0}, 0};
            }
        }
}

static float block_value(const meteor_deinterleaver *d, int i)
{
    const int64_t at = d->block.at[i % 2] + (i & ~1);
    const float value = at >= d->first && at < d->taken ? d->recent[at % RECENT] : 0;
    return d->block.negated[i % 2] ? -value : value;
}

static void pass_block(meteor_deinterleaver *d, history *out)
{
    if (d->blocks % BLOCKS_BETWEEN_LOOKS == 0)
        follow_sync_words(d);
    float values[BLOCK_DATA];
    for (int i = 0; i < BLOCK_DATA; i++) {
        const int branch = i % METEOR_BRANCHES;
        const int64_t tick = d->blocks * (BLOCK_DATA / METEOR_BRANCHES) + i / METEOR_BRANCHES;
        const int64_t due =
            tick - (int64_t)(METEOR_BRANCHES - 1 - branch) * (DELAY_STEP / METEOR_BRANCHES);
        d->delayed[branch][tick % DELAY_LINE] = block_value(d, BLOCK_SYNC_BITS + i);
        values[i] = due < 0 ? 0 : d->delayed[branch][due % DELAY_LINE];
    }
    history_append(out, values, BLOCK_DATA);
    d->starts[d->blocks++ % d->start_count] = first_value(d->block);
    d->blocks_with_input += first_value(d->block) < d->taken;
    d->block = moved(d->block, BLOCK_VALUES);
}

size_t deinterleave(meteor_deinterleaver *d, const float *soft, size_t count, history *out)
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

bool drain_deinterleaver(meteor_deinterleaver *d, history *out)
{
    const int64_t delay = d->taken > d->first ? LONGEST_DELAY / BLOCK_DATA : 0;
    const int64_t before = d->blocks;
    while (d->blocks < d->blocks_with_input + delay && history_room(out) >= BLOCK_DATA)
        pass_block(d, out);
    return d->blocks > before;
}

int64_t offset_before_deinterleaving(const meteor_deinterleaver *d, int64_t position)
{
    const int64_t since = position - d->position + BLOCK_DATA; /* a frame can start just before */
    const int64_t block = since / BLOCK_DATA - 1 - LONGEST_DELAY / BLOCK_DATA;
    const int64_t start =
        block < 0 ? d->starts[0] + block * BLOCK_VALUES : d->starts[block % d->start_count];
    return start + BLOCK_SYNC_BITS + since % BLOCK_DATA;
}
