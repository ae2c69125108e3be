/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tracks.h"

/* Baud rates by which the measured middle of a lobe can miss its carrier. */
static const float PRECISION = 0.15F;

/* The share of its weight in a track's mean that an estimate keeps at each later search. */
static const double MEMORY = 0.75;

/* A strong estimate that lies this many baud rates from its track is another transmitter's. */
static const float JUMP = 0.4F;

/* NONE is the index of no signal, and NEVER is `unseen` for a track that is free. */
enum { NONE = -1, NEVER = 1 << 30 };

tracker tracker_for(int most_unseen, int most_outside)
{
    tracker t = {.most_unseen = most_unseen, .most_outside = most_outside};
    for (int i = 0; i < TRACKS; i++)
        t.tracks[i].unseen = NEVER;
    return t;
}

static float distance(signal_estimate a, signal_estimate b)
{
    return fabsf(a.frequency - b.frequency) + fabsf(a.deviation - b.deviation);
}

/* Which signals of one search have a track so far, and how much each is wanted. */
typedef struct assignment {
    const spectrum_search *found;
    float ranks[MOST_SIGNALS]; /* the lowest is wanted most; infinite if out of range */
    bool is_followed[MOST_SIGNALS];
    float track_ranks[TRACKS];
} assignment;

/* The strongest lobe and the strongest pair rank first, and then those nearest to the middle. */
static void rank_signals(assignment *a, float middle, float range)
{
    const signal_estimate *const all = a->found->signals;
    float strongest[2] = {0, 0};
    for (int i = 0; i < a->found->count; i++) {
        const float away = fabsf(all[i].frequency - middle);
        a->ranks[i] = away <= range + PRECISION ? away : INFINITY;
        if (isfinite(a->ranks[i]))
            strongest[all[i].is_pair] = larger(strongest[all[i].is_pair], all[i].height);
    }
    for (int i = 0; i < a->found->count; i++)
        if (isfinite(a->ranks[i]) && all[i].height == strongest[all[i].is_pair])
            a->ranks[i] = -1;
}

static int nearest_estimate(const assignment *a, signal_estimate last)
{
    int best = NONE;
    float least = SAME_SIGNAL;
    for (int i = 0; i < a->found->count; i++) {
        const float away = distance(a->found->signals[i], last);
        if (away < least && (isfinite(a->ranks[i]) || away < PRECISION)) {
            least = away;
            best = i;
        }
    }
    return best;
}

/* Of two tracks that have come to one signal, the nearer keeps it. */
static bool has_nearer_track(const tracker *t, int own, signal_estimate seen)
{
    for (int i = own + 1; i < TRACKS; i++)
        if (is_held(t, i) &&
            distance(t->tracks[i].mean, seen) < distance(t->tracks[own].mean, seen))
            return true;
    return false;
}

static void start_track(track_state *t, signal_estimate first)
{
    *t = (track_state){first, (double)first.height * first.height, .signal = t->signal + 1};
}

/*
 * Estimates are weighted by their height squared, as those at the edges of a burst, or in a run of
 * equal bits, are faint and rough.
 */
static void add_estimate(track_state *t, signal_estimate seen)
{
    const double weight = (double)seen.height * seen.height;
    if (fabsf(seen.frequency - t->mean.frequency) > JUMP && weight > t->weight * (1 - MEMORY)) {
        start_track(t, seen);
        return;
    }
    t->weight += weight;
    const float share = (float)(weight / t->weight);
    seen.frequency += (1 - share) * (t->mean.frequency - seen.frequency);
    seen.deviation += (1 - share) * (t->mean.deviation - seen.deviation);
    t->mean = seen;
}

/*
 * A loud neighbour can hide a lobe for a moment, so a track lasts while its frequency is occupied.
 */
static void continue_track(tracker *t, int i, assignment *a, float middle, float range)
{
    track_state *const own = &t->tracks[i];
    const int nearest = nearest_estimate(a, own->mean);
    own->weight *= MEMORY;
    bool seen = nearest == NONE && !own->mean.is_pair && is_occupied(a->found, own->mean.frequency);
    if (nearest != NONE && !a->is_followed[nearest] &&
        !has_nearer_track(t, i, a->found->signals[nearest])) {
        add_estimate(own, a->found->signals[nearest]);
        a->track_ranks[i] = a->ranks[nearest];
        seen = a->is_followed[nearest] = true;
    }
    own->outside = fabsf(own->mean.frequency - middle) > range + PRECISION ? own->outside + 1 : 0;
    own->unseen = own->outside > t->most_outside ? NEVER : seen ? 0 : own->unseen + 1;
}

static int most_wanted(const assignment *a)
{
    int best = NONE;
    for (int i = 0; i < a->found->count; i++)
        if (!a->is_followed[i] && isfinite(a->ranks[i]) &&
            (best == NONE || a->ranks[i] < a->ranks[best]))
            best = i;
    return best;
}

static int least_wanted(const tracker *t, const assignment *a)
{
    for (int i = 0; i < TRACKS; i++)
        if (!is_held(t, i))
            return i;
    return index_of_largest(a->track_ranks, TRACKS);
}

void follow_signals(tracker *t, const spectrum_search *found, float middle, float range)
{
    assignment a = {.found = found};
    rank_signals(&a, middle, range);
    for (int i = 0; i < TRACKS; i++) {
        a.track_ranks[i] = fabsf(t->tracks[i].mean.frequency - middle) + SAME_SIGNAL;
        if (is_held(t, i))
            continue_track(t, i, &a, middle, range);
    }
    for (int wanted; (wanted = most_wanted(&a)) != NONE;) {
        const int i = least_wanted(t, &a);
        if (is_held(t, i) && a.track_ranks[i] <= a.ranks[wanted] + PRECISION)
            return;
        start_track(&t->tracks[i], found->signals[wanted]);
        a.track_ranks[i] = a.ranks[wanted];
        a.is_followed[wanted] = true;
    }
}
