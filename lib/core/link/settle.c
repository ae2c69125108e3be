/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a claim is worth in work, and what follows from decoding it. */
#include "checks.h"
#include "fit.h"
#include "receiver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Nats by which another claim on the same values must lead, to take a faint one's search. */
static const float OUTSHINES = 2;

/* The same for a claim with the same start: a little more than one strong bit of a length. */
static const float BETTER_SHAPE = 6.5F;

/* A failure is not reported while a length within this much of the best is still to be tried. */
static const float AS_GOOD = 4;

/* A claim that lacks more nats than this of a promising one gets no search at all. */
static const float HOPELESS_LACK = 5;

/* What an unreadable marker is worth in a continuous stream: more than noise mostly gives nearby.
 */
static const float IN_STEP = 11;

/* A frame has a marker and maybe its neighbours'. More clear ones than this are an idle pattern. */
enum { MOST_CLEAR_MARKERS = 4 };

/* Frames that can be missed in a row before a stream is no longer expected to go on. */
enum { MOST_MISSES = 4 };

/* Frames in one polarity after a turn, before a frame without a marker is taken to keep it. */
enum { STEADY_FRAMES = 3 };

/* Searches may run this many seconds of signal ahead of what they have earned. */
static const double CREDIT_SECONDS = 4, WORK_A_SECOND = 1e9;

/* ---- Effort ---- */

/* The first frame of a burst is out of step, but two in a row mean frames with gaps between. */
static bool is_in_step(const softrs_receiver *rx, const claim *c)
{
    return c->expected && rx->next.apart < 2;
}

static float standing(const softrs_receiver *rx, const claim *c)
{
    const float own = c->evidence - c->doubt;
    return is_in_step(rx, c) ? fmaxf(own, IN_STEP) : own;
}

/* Neighbours in a stream overlap by a value or two, as their rails and clocks differ. */
static bool overlap(const claim *a, const claim *b)
{
    return a->start + WIDEST_RAILS < b->end && b->start + WIDEST_RAILS < a->end;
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

static bool is_contested(const softrs_receiver *rx, const claim *c)
{
    const int64_t near = values_a_byte(c->shape) * edge_bytes(rx->link, c->shape);
    for (int i = -1; i < rx->claims.count; i++) {
        const claim *const other = i < 0 ? &rx->last_failed : &rx->claims.items[i];
        if (other->evidence >= CLEAR && other->start != c->start &&
            llabs(other->start - c->start) <= near)
            return true;
    }
    return false;
}

static bool has_credit(softrs_receiver *rx, int64_t now)
{
    allowance *const a = &rx->allowance;
    if (a->max_load == 0)
        return true;
    const double seconds = fmax((double)(now - a->earned_to), 0) / rx->link->info.values_per_second;
    a->credit = fmin(a->credit + seconds * a->max_load * WORK_A_SECOND,
                     CREDIT_SECONDS * a->max_load * WORK_A_SECOND);
    a->earned_to = now > a->earned_to ? now : a->earned_to;
    if (a->credit <= 0)
        hint_at_load(&rx->hints, a->max_load);
    return a->credit > 0;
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
    if (!has_credit(rx, c->due))
        return EFFORT_NONE;
    const float lack = is_in_step(rx, c) || c->marker.classic
                           ? 0
                           : promising(rx->link, c->shape) - standing(rx, c);
    if (lack <= 0 && c->doubt <= BETTER_SHAPE && !is_outshone(rx, c))
        return EFFORT_HIGH;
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

/* Such a claim gets hard decoding now, and its search only if the likelier ones fail. */
static attempt *attempt_or_put_off(softrs_receiver *rx, claim *c)
{
    const effort deserved = effort_for(rx, c);
    const bool searches =
        deserved > EFFORT_NONE && decoder_searches_bits(rx->workers.readers->decoders[0]);
    const int64_t later = searches ? likelier_claim_due(rx, c) : 0;
    attempt *const a = attempt_claim(&rx->workers, &rx->scanner, c, later ? EFFORT_NONE : deserved);
    rx->allowance.credit -= (double)a->spent;
    if (!later || a->result.ok)
        return a;
    c->due = later;
    return NULL;
}

/* ---- Outcomes ---- */

static softrs_frame *draft(softrs_receiver *rx, const claim *c, const attempt *a)
{
    const int64_t offset =
        rx->deinterleaver ? offset_before_deinterleaving(rx->deinterleaver, c->start) : c->start;
    return draft_frame(&rx->outbox, c, a, offset);
}

static void expect_after(softrs_receiver *rx, const claim *c, placement ending, int misses)
{
    rx->next.place = after_frame(rx->link, c->shape, ending);
    rx->next.pending = true;
    rx->next.misses = misses;
}

/* A frame that was cut short has the next one's start among its corrected bytes. */
static void clear_frame(softrs_receiver *rx, const claim *c, const attempt *a)
{
    const int doubtful = min_int(a->result.corrected + 1, c->shape.bytes / 2);
    const int64_t free_from =
        first_value(rx->next.place) - WIDEST_RAILS - values_a_byte(c->shape) * doubtful;
    cancel_claims_before(&rx->claims, free_from);
    rx->scanned = rx->scanned > free_from ? rx->scanned : free_from;
    rx->scan_held_at = rx->scan_held_at < free_from ? INT64_MAX : rx->scan_held_at;
}

/* A turn in a frame's last bytes is corrected like any errors, and leaves the last complemented. */
static void learn_polarity(beliefs *known, const claim *c, const attempt *a, bool first)
{
    const int last = c->shape.bytes - 1;
    const bool turned = !same_polarity(c->place, a->ending) ||
                        (!first && !same_polarity(c->place, known->polarity));
    known->unsteady =
        turned ? STEADY_FRAMES
               : max_int(known->unsteady - 1, (a->frame[last] ^ a->received[last]) == 0xff);
    known->polarity = a->ending;
}

static void accept(softrs_receiver *rx, const claim *c, const attempt *a, bool hold)
{
    post_draft(&rx->outbox, hold);
    learn_polarity(&rx->known, c, a, rx->next.apart + rx->known.in_step == 0);
    rx->next.apart = c->expected ? 0 : min_int(rx->next.apart + 1, 2);
    rx->known.in_step = c->expected ? min_int(rx->known.in_step + 1, MOST_MISSES) : 0;
    if (a->frame[c->shape.bytes - 1])
        rx->known.size = SIZE_RIGHT;
    expect_after(rx, c, a->ending, 0);
    clear_frame(rx, c, a);
    check_randomiser(&rx->hints, rx->workers.readers, c->shape, a->frame);
}

/* Of the claims with one start, the last that was about as good as any speaks for them all. */
static bool speaks_for_a_frame(softrs_receiver *rx, const claim *c)
{
    const float own = c->evidence - c->doubt;
    if (c->quiet || c->doubt > AS_GOOD ||
        c->evidence < (is_in_step(rx, c) ? IN_STEP + OUTSHINES : CLEAR))
        return false;
    for (const claim *other = rx->claims.items; other < rx->claims.items + rx->claims.count;
         other++) {
        const float lead = other->evidence - other->doubt - own;
        if (other->start == c->start ? lead > -AS_GOOD && other->doubt <= AS_GOOD
                                     : other->start < c->start && other->end > c->end && lead > 0)
            return false;
    }
    for (claim *other = rx->claims.items; other < rx->claims.items + rx->claims.count; other++)
        other->quiet |= other->start == c->start;
    return true;
}

static void undo_corrections(const claim *c, attempt *a, int depth)
{
    memcpy(a->frame, a->received, (size_t)c->shape.bytes);
    a->result = (softrs_result){false, SOFTRS_STAGE_FAILED, 0};
    for (int word = 0; word < depth; word++)
        a->words[word] = a->result;
}

static void fail(softrs_receiver *rx, const claim *c, attempt *a, bool failed_its_crc)
{
    if (a->result.ok && !failed_its_crc)
        undo_corrections(c, a, rx->link->row.interleave);
    const bool real = failed_its_crc || speaks_for_a_frame(rx, c);
    if (real && c->end > rx->history.end) {
        hint_at_cut_frame(&rx->hints);
    } else if (real) {
        draft(rx, c, a);
        post_draft(&rx->outbox, false);
    }
    if (!overlap(c, &rx->last_failed) || c->evidence > rx->last_failed.evidence ||
        c->start == rx->scan_held_at)
        rx->last_failed = *c;
    /* A stream keeps its step through frames that fail, but a turn may be why they do. */
    rx->known.unsteady = max_int(rx->known.unsteady, c->expected);
    if (is_in_step(rx, c) && has_fixed_size(rx->link) && !rx->next.pending &&
        (real || rx->next.misses < MOST_MISSES))
        expect_after(rx, c, c->place, real ? 0 : rx->next.misses + 1);
}

static void suspect_size(softrs_receiver *rx, int likely_bytes)
{
    fail_held_frame(&rx->outbox);
    rx->known.size = rx->known.size == SIZE_RIGHT ? SIZE_RIGHT : SIZE_WRONG;
    hint_at_size(&rx->hints, rx->link, likely_bytes);
}

static ruling rule_on(softrs_receiver *rx, claim *c, attempt *a)
{
    reader *const r = rx->workers.readers;
    if (!a->result.ok || !is_checked_enough(r, c, a, c->end > rx->history.end))
        return FAILED;
    c->contested = c->evidence < CLEAR && is_contested(rx, c);
    const stream values = stream_until(&rx->history, c->due);
    verdict v = weigh_rivals(r, &rx->scanner, &values, &rx->known, c->due == c->end, c, a);
    if (v.ruling == UNDECIDED)
        c->due = v.wait_until;
    if (v.ruling == ACCEPTED_IF_SIZE_IS_RIGHT && rx->outbox.holding) /* twice is no chance */
        v.ruling = FAILED;
    if (v.ruling == FAILED && v.likely_bytes)
        suspect_size(rx, v.likely_bytes);
    return v.ruling;
}

/* At the end of the input, the code can still make up for as many bytes as it has parity. */
static bool is_beyond_repair(const softrs_receiver *rx, const claim *c)
{
    return c->end - rx->history.end > values_a_byte(c->shape) * parity_bytes(rx->link, c->shape);
}

void settle_next_claim(softrs_receiver *rx)
{
    claim c = take_due_claim(&rx->claims);
    const bool held_scan = c.expected && c.start == rx->scan_held_at;
    ruling outcome = NO_FRAME_HERE;
    if (!is_beyond_repair(rx, &c)) {
        attempt *const a = attempt_or_put_off(rx, &c);
        outcome = a ? rule_on(rx, &c, a) : UNDECIDED;
        const bool accepted = outcome == ACCEPTED || outcome == ACCEPTED_IF_SIZE_IS_RIGHT;
        if (accepted && draft(rx, &c, a)->result.ok)
            accept(rx, &c, a, outcome == ACCEPTED_IF_SIZE_IS_RIGHT);
        else if (accepted || outcome == FAILED)
            fail(rx, &c, a, accepted);
        else if (outcome == UNDECIDED)
            add_claim(&rx->claims, &c);
    } else if (c.evidence - c.doubt >= CLEAR) {
        hint_at_cut_frame(&rx->hints);
    }
    if (held_scan && outcome != UNDECIDED)
        rx->scan_held_at = INT64_MAX;
}
