/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tracks.h"

/* How far a hump's middle can lie from its carrier, in baud rates. */
static const float PRECISION = 0.15F;

/* The share of its weight that a sighting keeps at each later search. */
static const double MEMORY = 0.75;

/* A clear sighting that lies this many baud rates from its track is another transmitter's. */
static const float JUMP = 0.4F;

enum { NONE = -1, NEVER = 1 << 30 };

tracker tracker_for(int patience, int grace)
{
    tracker t = {.patience = patience, .grace = grace};
    for (int i = 0; i < TRACKS; i++)
        t.tracks[i].unseen = NEVER;
    return t;
}

static float distance(sighting a, sighting b)
{
    return fabsf(a.frequency - b.frequency) + fabsf(a.deviation - b.deviation);
}

typedef struct allotment {
    const spectrum_search *found;
    float ranks[MOST_SIGHTINGS]; /* the lowest is wanted most; infinite if out of range */
    bool is_followed[MOST_SIGHTINGS];
    float track_ranks[TRACKS];
} allotment;

/* The strongest comes first, both as a hump and as a pair. Then come the nearest. */
static void rank_sightings(allotment *r, float middle, float range)
{
    const sighting *const all = r->found->sightings;
    float strongest[2] = {0, 0};
    for (int i = 0; i < r->found->count; i++) {
        const float away = fabsf(all[i].frequency - middle);
        r->ranks[i] = away <= range + PRECISION ? away : INFINITY;
        if (isfinite(r->ranks[i]))
            strongest[all[i].is_pair] = larger(strongest[all[i].is_pair], all[i].level);
    }
    for (int i = 0; i < r->found->count; i++)
        if (isfinite(r->ranks[i]) && all[i].level == strongest[all[i].is_pair])
            r->ranks[i] = -1;
}

static int nearest_sighting(const allotment *r, sighting last)
{
    int best = NONE;
    float least = SAME_SIGNAL;
    for (int i = 0; i < r->found->count; i++) {
        const float away = distance(r->found->sightings[i], last);
        if (away < least && (isfinite(r->ranks[i]) || away < PRECISION)) {
            least = away;
            best = i;
        }
    }
    return best;
}

/* Of two tracks that have come to one signal, the nearer keeps it. */
static bool has_nearer_track(const tracker *t, int own, sighting seen)
{
    for (int i = own + 1; i < TRACKS; i++)
        if (is_held(t, i) &&
            distance(t->tracks[i].mean, seen) < distance(t->tracks[own].mean, seen))
            return true;
    return false;
}

static void start_track(track_state *t, sighting first)
{
    *t = (track_state){first, (double)first.level * first.level, .signal = t->signal + 1};
}

/* Sightings at the edges of a burst, or of a run of equal bits, are faint and rough. */
static void add_sighting(track_state *t, sighting seen)
{
    const double weight = (double)seen.level * seen.level;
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

/* A neighbour's loud moments can hide a hump, which goes on as long as its place is occupied. */
static void continue_track(tracker *t, int i, allotment *r, float middle, float range)
{
    track_state *const own = &t->tracks[i];
    const int nearest = nearest_sighting(r, own->mean);
    own->weight *= MEMORY;
    bool seen = nearest == NONE && !own->mean.is_pair && is_occupied(r->found, own->mean.frequency);
    if (nearest != NONE && !r->is_followed[nearest] &&
        !has_nearer_track(t, i, r->found->sightings[nearest])) {
        add_sighting(own, r->found->sightings[nearest]);
        r->track_ranks[i] = r->ranks[nearest];
        seen = r->is_followed[nearest] = true;
    }
    own->outside = fabsf(own->mean.frequency - middle) > range + PRECISION ? own->outside + 1 : 0;
    own->unseen = own->outside > t->grace ? NEVER : seen ? 0 : own->unseen + 1;
}

static int most_wanted(const allotment *r)
{
    int best = NONE;
    for (int i = 0; i < r->found->count; i++)
        if (!r->is_followed[i] && isfinite(r->ranks[i]) &&
            (best == NONE || r->ranks[i] < r->ranks[best]))
            best = i;
    return best;
}

static int least_wanted(const tracker *t, const allotment *r)
{
    for (int i = 0; i < TRACKS; i++)
        if (!is_held(t, i))
            return i;
    return index_of_largest(r->track_ranks, TRACKS);
}

void follow_signals(tracker *t, const spectrum_search *found, float middle, float range)
{
    allotment r = {.found = found};
    rank_sightings(&r, middle, range);
    for (int i = 0; i < TRACKS; i++) {
        r.track_ranks[i] = fabsf(t->tracks[i].mean.frequency - middle) + SAME_SIGNAL;
        if (is_held(t, i))
            continue_track(t, i, &r, middle, range);
    }
    for (int wanted; (wanted = most_wanted(&r)) != NONE;) {
        const int i = least_wanted(t, &r);
        if (is_held(t, i) && r.track_ranks[i] <= r.ranks[wanted] + PRECISION)
            return;
        start_track(&t->tracks[i], found->sightings[wanted]);
        r.track_ranks[i] = r.ranks[wanted];
        r.is_followed[wanted] = true;
    }
}
