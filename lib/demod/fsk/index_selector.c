/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "index_selector.h"

enum { STRETCHES_BACK = 12, WINS_TO_SETTLE = 4, SKIPPED_WHEN_SETTLED = 5 };

typedef struct poll {
    int first, count;
    float frequency;
    float leads[MOST_CANDIDATES]; /* over the worst */
} poll;

bool survey_init(survey *s, workshop *w, int tolerance)
{
    *s = (survey){.tolerance = tolerance};
    return tape_init(&s->polls, w, sizeof(poll), KEPT_BLOCKS / STRETCH_BLOCKS);
}

static bool is_same_signal(float a, float b)
{
    return fabsf(a - b) < SAME_SIGNAL;
}

bool wants_scores(survey *s, bool active, float frequency)
{
    s->wins = active && is_same_signal(frequency, s->frequency) ? s->wins : 0;
    s->frequency = frequency;
    if (active && (s->wins < WINS_TO_SETTLE || s->skipped >= SKIPPED_WHEN_SETTLED))
        return true;
    const poll last = active ? *(const poll *)tape_at(&s->polls, s->polls.end - 1) : (poll){0};
    *(poll *)tape_extend(&s->polls, 1) = last;
    s->skipped = min_int(s->skipped + 1, SKIPPED_WHEN_SETTLED);
    return false;
}

/* Noise favours some candidates too, so a poll weighs by how far its best score stands out. */
void add_scores(survey *s, int first, int count, const float *scores, int width)
{
    float bests[MOST_CANDIDATES], worst = INFINITY, mean = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        bests[i] = scores[i * width + index_of_largest(scores + i * width, width)];
        worst = smaller(worst, bests[i]);
    }
    const ptrdiff_t best = index_of_largest(bests, count);
    for (int i = 0; i < width; i++)
        mean += scores[best * width + i] / (float)width;
    poll *const p = tape_extend(&s->polls, 1);
    *p = (poll){first, count, s->frequency, {0}};
    for (int i = 0; i < count; i++)
        p->leads[i] = (bests[i] - worst) * (bests[best] - mean) * (bests[best] - mean);
    const int winner = first + (int)best;
    const bool again = winner >= s->winner - s->tolerance && winner <= s->winner + s->tolerance;
    s->wins = again ? min_int(s->wins + 1, WINS_TO_SETTLE) : 1;
    s->winner = winner;
    s->skipped = 0;
}

void sum_scores(const survey *s, int64_t block, float frequency, int first, int count, float *sums)
{
    for (int i = 0; i < count; i++)
        sums[i] = 0;
    for (int step = -STRETCHES_BACK; step <= STRETCHES_AHEAD; step++) {
        const poll *const p = tape_at(&s->polls, block / STRETCH_BLOCKS + step);
        if (!is_same_signal(frequency, p->frequency))
            continue;
        for (int i = max_int(first, p->first); i < min_int(first + count, p->first + p->count); i++)
            sums[i - first] +=
                triangle(step, STRETCHES_BACK, STRETCHES_AHEAD) * p->leads[i - p->first];
    }
}
