/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "schedule.h"

#include "evidence/fit.h"

/* A candidate that is not clear loses its search to an overlapping one with so many nats more. */
static const float DECISIVE_LEAD = 2;

/*
 * Any candidate loses its search to one with the same start and this many nats more. That is a
 * little more than one strong bit of a length field.
 */
static const float BETTER_SIZE = 10;

/*
 * The evidence, in nats, that a candidate in a continuous stream has even if its sync word is
 * unreadable. It is more than noise mostly gives nearby.
 */
static const float IN_STREAM_EVIDENCE = 11;

/* A candidate that falls over this many nats short of a full search may get no search at all. */
static const float HOPELESS_SHORTFALL = 5;

/*
 * This many clear sync words that fail and overlap a candidate show an idle pattern. A real frame
 * overlaps only its own, and maybe its two neighbours'.
 */
enum { MOST_CLEAR_SYNC_WORDS = 3 };

/* The work that adding a candidate costs for each one in the queue, which is passed a few times. */
enum { QUEUE_WORK = 10 };

void schedule_restart(schedule *s, int64_t now)
{
    remove_starting(&s->queue, INT64_MIN, INT64_MAX);
    budget_restart(&s->budget, now);
    for (int i = 0; i < REMEMBERED_FAILURES; i++)
        s->failures[i] = (candidate){.start = INT32_MIN, .end = INT32_MIN};
}

void schedule_take(void *context, const candidate *found)
{
    schedule *const s = context;
    enqueue(&s->queue, found, budget_is_empty(&s->budget));
    pay_for_basics(&s->budget, (work)QUEUE_WORK * s->queue.count);
}

static float effective_evidence(const candidate *c)
{
    const float own = net_evidence(c);
    return c->from_before.in_stream ? fmaxf(own, IN_STREAM_EVIDENCE - c->size_penalty) : own;
}

/* Neighbours in a stream overlap by a value or two, as their rails and clocks differ. */
static bool overlap(const candidate *a, const candidate *b)
{
    return a->start + WIDEST_RAILS < b->end && b->start + WIDEST_RAILS < a->end;
}

/* Whether overlapping candidates, waiting or failed, make this one unlikely. */
static bool is_outweighed(const schedule *s, const candidate *c, float size_margin)
{
    const float own = effective_evidence(c);
    int as_clear = 0;
    for (int i = -REMEMBERED_FAILURES; i < s->queue.count; i++) {
        const candidate *const other = i < 0 ? &s->failures[-1 - i] : &s->queue.items[i];
        const float lead = effective_evidence(other) - own;
        if (!overlap(c, other) || other->shape.kind == HDLC_PACKET)
            continue;
        if (other->start == c->start ? lead > size_margin
                                     : own < CLEAR_SYNC && lead > DECISIVE_LEAD)
            return true;
        as_clear += i < 0 && other->start != c->start && lead > -DECISIVE_LEAD && own >= CLEAR_SYNC;
    }
    return as_clear >= MOST_CLEAR_SYNC_WORDS;
}

/*
 * The nats of evidence that a candidate lacks for a full search. At the limit of decoding, a
 * channel value carries about as many bits as the code's rate, and a true header almost always has
 * over half of the evidence that this predicts.
 */
static float shortfall_of(const softrs_link *link, const candidate *c)
{
    /* The share of that evidence that is asked for, and its bounds in nats. */
    const float share = 0.55F, least = 8, most = 14;
    const shape s = c->shape;
    const float rate = (float)message_bytes(link, s) / (float)(s.convolved ? 2 * s.bytes : s.bytes);
    if ((c->from_before.in_stream && c->size_penalty <= PLAUSIBLE_PENALTY) ||
        (c->sync.classic && c->size_penalty == 0))
        return 0;
    return fminf(fmaxf(share * BIT_NATS * (float)sync_and_size_bits(link, s) * rate, least), most) -
           effective_evidence(c);
}

bool deserves_search(const schedule *s, const candidate *c)
{
    return c->shape.kind == CODEWORDS && shortfall_of(s->budget.link, c) <= 0 &&
           (!c->from_before.inside || c->evidence >= CLEAR_SYNC) &&
           c->size_penalty <= BETTER_SIZE && !is_outweighed(s, c, BETTER_SIZE);
}

/* A sync word of two equal halves also matches, by half, just before itself. */
static bool is_just_before_clear(const schedule *s, const candidate *c)
{
    const int64_t reach = c->start + sync_and_size_bits(s->budget.link, c->shape);
    for (const candidate *other = s->queue.items; other < s->queue.items + s->queue.count; other++)
        if (other->start > c->start && other->start < reach &&
            effective_evidence(other) >= CLEAR_SYNC &&
            effective_evidence(other) > effective_evidence(c) + DECISIVE_LEAD)
            return true;
    return false;
}

/* False sync words are common, and behind a convolutional code even a small search is costly. */
effort fallback_effort(const schedule *s, const candidate *c)
{
    const bool unexpected = !c->from_before.in_step, early = is_just_before_clear(s, c);
    if (unexpected && early && c->from_before.inside) /* the frames on both sides explain it */
        return EFFORT_NONE;
    const bool hopeless = unexpected && (shortfall_of(s->budget.link, c) > HOPELESS_SHORTFALL ||
                                         c->from_before.inside || early);
    return !(c->classic && c->sync.classic) && !s->has_turbo && (c->shape.convolved || hopeless)
               ? EFFORT_NONE
               : EFFORT_LOW;
}

bool is_enclosed(const schedule *s, const candidate *c)
{
    for (const candidate *old = s->failures; old < s->failures + REMEMBERED_FAILURES; old++)
        if (is_solid(old) && old->size_penalty == 0 && old->start < c->start && c->end <= old->end)
            return true;
    return false;
}

bool note_failure(schedule *s, const candidate *c)
{
    const float tags = logf((float)s->budget.link->header.size_count); /* noise can fit any */
    const bool clear = net_evidence(c) - tags >=
                       (c->from_before.in_stream ? IN_STREAM_EVIDENCE + DECISIVE_LEAD : CLEAR_SYNC);
    const bool is_reported = clear && !is_outweighed(s, c, 0);
    candidate *place = s->failures;
    for (candidate *old = s->failures; old < s->failures + REMEMBERED_FAILURES; old++) {
        if (old->start == c->start && effective_evidence(old) >= effective_evidence(c))
            return false;
        const bool weaker =
            place->end > c->start &&
            (old->end <= c->start || effective_evidence(old) < effective_evidence(place) ||
             (effective_evidence(old) == effective_evidence(place) && old->end < place->end));
        place = weaker ? old : place;
    }
    if (place->end <= c->start || effective_evidence(place) <= effective_evidence(c))
        *place = *c;
    return is_reported;
}
