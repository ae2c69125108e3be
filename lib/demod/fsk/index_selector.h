/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Chooses among candidates for something that seldom changes, such as the modulation index. They
 * are scored on every stretch of a few blocks until the same one keeps winning, and then on few.
 */
#pragma once

#include "common/tape.h"

enum { VOTE_BLOCKS = 4, MOST_CHOICES = 11, VOTES_AHEAD = 3 };

typedef struct index_selector {
    tape votes;      /* one for each stretch */
    int tolerance;   /* candidates this close count as the same winner */
    float frequency; /* of the stretch that is being scored */
    int winner, wins, skipped;
} index_selector;

bool index_selector_init(index_selector *s, arena *mem, int tolerance);

/* Whether the next stretch should be scored. If not, the last scores stand for it. */
bool wants_scores(index_selector *s, bool active, float frequency);

/*
 * Candidates are numbered, and these start at `first`. Each has `width` scores, of which the best
 * counts.
 */
void add_scores(index_selector *s, int first, int count, const float *scores, int width);

static inline bool can_choose(const index_selector *s, int64_t block)
{
    return block / VOTE_BLOCKS + VOTES_AHEAD < s->votes.end;
}

/* Each candidate's scores around a block, as far as they are of the signal at its frequency. */
void sum_scores(const index_selector *s, int64_t block, float frequency, int first, int count,
                float *sums);
