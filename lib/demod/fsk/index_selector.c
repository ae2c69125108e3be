/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "index_selector.h"

/* Consecutive wins after which the choice counts as settled. */
enum { WINS_TO_SETTLE = 4 };

/* Votes that are then skipped for each that is scored. */
enum { SKIPPED_WHEN_SETTLED = 5 };

typedef struct vote {
    int first, count;
    float frequency;
    float leads[MOST_CHOICES]; /* each choice's weighted lead over the worst */
} vote;

bool index_selector_init(index_selector *s, arena *mem, int tolerance)
{
    *s = (index_selector){.tolerance = tolerance};
    return tape_init(&s->votes, mem, sizeof(vote), KEPT_BLOCKS / VOTE_BLOCKS);
}

static bool is_same_signal(float a, float b)
{
    return fabsf(a - b) < SAME_SIGNAL;
}

bool wants_scores(index_selector *s, bool active, float frequency)
{
    s->wins = active && is_same_signal(frequency, s->frequency) ? s->wins : 0;
    s->frequency = frequency;
    if (active && (s->wins < WINS_TO_SETTLE || s->skipped >= SKIPPED_WHEN_SETTLED))
        return true;
    const vote last = active ? *(const vote *)tape_at(&s->votes, s->votes.end - 1) : (vote){0};
    *(vote *)tape_extend(&s->votes, 1) = last;
    s->skipped = min_int(s->skipped + 1, SKIPPED_WHEN_SETTLED);
    return false;
}

/* Noise favours some indices too, so a vote is weighted by how far its best score stands out. */
void add_scores(index_selector *s, int first, int count, const float *scores, int width)
{
    float bests[MOST_CHOICES], worst = INFINITY;
    for (ptrdiff_t i = 0; i < count; i++) {
        bests[i] = largest_of(scores + i * width, width);
        worst = smaller(worst, bests[i]);
    }
    const ptrdiff_t best = index_of_largest(bests, count);
    const float contrast = contrast_of(scores + best * width, width);
    vote *const p = tape_extend(&s->votes, 1);
    *p = (vote){first, count, s->frequency, {0}};
    for (int i = 0; i < count; i++)
        p->leads[i] = (bests[i] - worst) * contrast * contrast;
    const int winner = first + (int)best;
    const bool again = winner >= s->winner - s->tolerance && winner <= s->winner + s->tolerance;
    s->wins = again ? min_int(s->wins + 1, WINS_TO_SETTLE) : 1;
    s->winner = winner;
    s->skipped = 0;
}

void sum_scores(const index_selector *s, int64_t block, float frequency, int first, int count,
                float *sums)
{
    for (int i = 0; i < count; i++)
        sums[i] = 0;
    for (int step = -VOTES_BACK; step <= VOTES_AHEAD; step++) {
        const vote *const p = tape_at(&s->votes, block / VOTE_BLOCKS + step);
        if (!is_same_signal(frequency, p->frequency))
            continue;
        for (int i = max_int(first, p->first); i < min_int(first + count, p->first + p->count); i++)
            sums[i - first] += triangle(step, VOTES_BACK, VOTES_AHEAD) * p->leads[i - p->first];
    }
}
