/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "schedule.h"

#include "receiver/fit.h"

#include <limits.h>

/* Nats by which one with the same start must lead: a little more than one strong bit of a length.
 */
static const float BETTER_SHAPE = 6.5F;

/* A claim that lacks more nats than this of a promising one gets no search at all. */
static const float HOPELESS_LACK = 5;

/* A frame has a marker and maybe its neighbours'. More clear ones than this are an idle pattern. */
enum { MOST_CLEAR_MARKERS = 4 };

/* Searches may run this many seconds of signal ahead of what they have earned. */
static const double CREDIT_SECONDS = 4, WORK_A_SECOND = 1e9;

/*
 * This share of the credit is kept for small searches, which save most frames for a tenth of
 * the work. Full ones start again at twice that, so that they come in runs that threads can share.
 */
static const double RESERVE = 0.25;

static float standing(const softrs_receiver *rx, const claim *c)
{
    const float own = c->evidence - c->doubt;
    return is_in_step(rx, c) ? fmaxf(own, IN_STEP) : own;
}

static bool is_outshone(const softrs_receiver *rx, const claim *c)
{
    const float own = standing(rx, c);
    int as_clear = 0;
    for (int i = -1; i < rx->claims.count; i++) {
        const claim *const other = i < 0 ? &rx->last_failed : &rx->claims.items[i];
        const float lead = standing(rx, other) - own;
        if (!overlap(c, other))
            continue;
        if (other->start == c->start ? lead > BETTER_SHAPE : own < CLEAR && lead > OUTSHINES)
            return true;
        as_clear += other->start != c->start && lead > -OUTSHINES && own >= CLEAR;
    }
    return as_clear >= MOST_CLEAR_MARKERS;
}

static double full_credit(const allowance *a)
{
    return CREDIT_SECONDS * a->max_load * WORK_A_SECOND;
}

static effort affordable_effort(softrs_receiver *rx, int64_t now)
{
    allowance *const a = &rx->allowance;
    if (a->max_load == 0)
        return EFFORT_HIGH;
    const double seconds = fmax((double)(now - a->earned_to), 0) / rx->link->info.values_per_second;
    a->credit = fmin(a->credit + seconds * a->max_load * WORK_A_SECOND, full_credit(a));
    a->earned_to = now > a->earned_to ? now : a->earned_to;
    a->saving = a->credit < (a->saving ? 2 : 1) * RESERVE * full_credit(a);
    if (a->saving)
        hint_at_load(&rx->hints, a->max_load);
    return a->credit <= 0 ? EFFORT_NONE : a->saving ? EFFORT_LOW : EFFORT_HIGH;
}

/* Threads must not search ahead what the credit will not pay for. */
static int affordable_searches(const allowance *a)
{
    const double spare = a->credit - RESERVE * full_credit(a);
    return a->max_load == 0 ? INT_MAX : (int)fmin(fmax(spare, 0) / (a->dearest + 1), INT_MAX);
}

/*
 * The evidence that earns a full search. At the limit of decoding a channel value carries about as
 * many bits as the code's rate, and a true header all but never has under half of what that gives.
 */
static float promising(const softrs_link *link, shape s)
{
    const float share = 0.55F, least = 8, most = 14;
    const float rate = (float)message_bytes(link, s) / (float)(s.convolved ? 2 * s.bytes : s.bytes);
    return fminf(fmaxf(share * BIT_NATS * (float)header_bits(link, s) * rate, least), most);
}

/* False markers are common, and behind a convolutional code even a small search of one is dear. */
static effort effort_for(softrs_receiver *rx, const claim *c)
{
    const effort most = affordable_effort(rx, c->due);
    if (most == EFFORT_NONE)
        return most;
    const float lack = is_in_step(rx, c) || (c->marker.classic && c->doubt == 0)
                           ? 0
                           : promising(rx->link, c->shape) - standing(rx, c);
    if (lack <= 0 && c->doubt <= BETTER_SHAPE && !is_outshone(rx, c))
        return most;
    return c->shape.convolved || (lack > HOPELESS_LACK && !c->expected) ? EFFORT_NONE : EFFORT_LOW;
}

/* When the last of the likelier claims that cover this one falls due, if that is later; else 0. */
static int64_t likelier_claim_due(const softrs_receiver *rx, const claim *c)
{
    const float own = standing(rx, c);
    int64_t due = 0;
    for (const claim *other = rx->claims.items; other < rx->claims.items + rx->claims.count;
         other++) {
        const float lead = standing(rx, other) - own;
        const bool likelier = other->start == c->start
                                  ? lead > 0
                                  : other->start < c->start && own < CLEAR && lead > OUTSHINES;
        if (likelier && other->end > c->due && other->end > due)
            due = other->end;
    }
    return due;
}

attempt *attempt_or_put_off(softrs_receiver *rx, claim *c)
{
    const effort deserved = c->has_failed ? EFFORT_NONE : effort_for(rx, c);
    const bool searches =
        deserved > EFFORT_NONE && decoder_searches_bits(rx->workers.readers->decoders[0]);
    const int64_t later = searches && !c->put_off ? likelier_claim_due(rx, c) : 0;
    /* A frame clears the claims before it, so those that wait must have their turn first. */
    if (!later && deserved == EFFORT_HIGH && hurry_claims_before(&rx->claims, c))
        return NULL;
    attempt *const a = attempt_claim(&rx->workers, &rx->scanner, c, later ? EFFORT_NONE : deserved,
                                     affordable_searches(&rx->allowance));
    rx->allowance.credit -= (double)a->spent;
    rx->allowance.dearest = fmax(rx->allowance.dearest, (double)a->spent);
    if (a->result.ok)
        return hurry_claims_before(&rx->claims, c) ? NULL : a;
    if (!later)
        return a;
    c->put_off = true;
    c->due = later;
    return NULL;
}
