/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Chooses the chain whose soft values the user gets: the best of the nearest signal. */
#include "sample_receiver.h"

#include <float.h>

static const soft_note *newest_note(const chain *c)
{
    return tape_at(&c->notes, c->notes.end - 1);
}

/* A track's most sensitive chain that has its signal, or else its first. */
static const chain *best_of_track(const softrs_sample_receiver *rx, int track)
{
    const chain *best = NULL;
    for (const chain *c = rx->chains; c < rx->chains + rx->chain_count; c++)
        if (c->source->track == track &&
            (!best || (!newest_note(best)->is_followed && newest_note(c)->is_followed)))
            best = c;
    return best;
}

/* How far a chain's signal lies from the tuned frequency. A chain that is asleep ranks last. */
static float distance_of(const chain *c)
{
    const soft_note *const note = newest_note(c);
    return c->source->asleep ? INFINITY : note->is_followed ? fabsf(note->frequency) : FLT_MAX;
}

void pass_on_soft_values(softrs_sample_receiver *rx)
{
    const chain *c = best_of_track(rx, rx->shown), *other;
    for (int track = 0; (other = best_of_track(rx, track)); track++)
        if (distance_of(other) + SAME_SIGNAL < distance_of(c)) {
            c = other;
            rx->shown = track;
        }
    const float *const values = unfed_values(c);
    for (size_t at = 0; at < c->unfed; at += BLOCK_VALUES) {
        const size_t floats = c->source->paired ? 2 : 1;
        float soft[BLOCK_VALUES];
        for (size_t i = 0; i < BLOCK_VALUES; i++)
            soft[i] = values[(at + i) * floats];
        rx->options.soft_values(rx->options.context, soft, BLOCK_VALUES);
    }
}
