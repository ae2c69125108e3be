/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Chooses among modulation indices by their scores. Each few blocks give one vote. The index seldom
 * changes, so once the same one keeps winning, most votes are not scored.
 */
#pragma once

#include "common/tape.h"

/* Blocks that are scored together, and make one vote. */
enum { VOTE_BLOCKS = 4 };

/* The most indices in one vote: a point of their grid, and five to each side. */
enum { MOST_CHOICES = 11 };

/* Votes before and after a block's own that choose its index. */
enum { VOTES_BACK = 12, VOTES_AHEAD = 3 };

typedef struct index_selector {
    tape votes;
    int tolerance;   /* choices this close count as the same winner */
    float frequency; /* of the blocks that are being scored */
    int winner, wins, skipped;
} index_selector;

bool index_selector_init(index_selector *s, arena *mem, int tolerance);

/* Whether the next vote should be scored. If not, this repeats the last vote in its place. */
bool wants_scores(index_selector *s, bool active, float frequency);

/*
 * Adds a vote on the `count` choices that are numbered from `first`. Each has `width` scores, of
 * which the best counts.
 */
void add_scores(index_selector *s, int first, int count, const float *scores, int width);

static inline bool can_choose(const index_selector *s, int64_t block)
{
    return block / VOTE_BLOCKS + VOTES_AHEAD < s->votes.end;
}

/*
 * Sums the votes around a block for each choice, leaving out those on a signal at another
 * frequency.
 */
void sum_scores(const index_selector *s, int64_t block, float frequency, int first, int count,
                float *sums);
