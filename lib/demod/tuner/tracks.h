/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Follows several signals from one search of the spectrum to the next, each on its own track. */
#pragma once

#include "search.h"

/* The most signals that are followed at once. */
enum { TRACKS = 4 };

typedef struct track_state {
    signal_estimate mean; /* the weighted mean of its latest estimates */
    double weight;        /* the sum of their weights */
    unsigned signal;      /* counts the signals that it has had */
    int unseen;           /* searches since it was last seen */
    int outside;          /* searches for which it has been out of range */
} track_state;

typedef struct tracker {
    int most_unseen;  /* searches for which an unseen signal keeps its track */
    int most_outside; /* searches for which one out of range keeps it, to end its frame */
    track_state tracks[TRACKS];
} tracker;

tracker tracker_for(int most_unseen, int most_outside);

/* New signals must lie within `range` of `middle`. Each takes the first free track. */
void follow_signals(tracker *t, const spectrum_search *found, float middle, float range);

static inline bool is_held(const tracker *t, int i)
{
    return t->tracks[i].unseen <= t->most_unseen;
}
