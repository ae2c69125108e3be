/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What follows from decoding a claim. */
#include "receiver.h"
#include "receiver/schedule/schedule.h"
#include "receiver/verify/parity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A failure is not reported while a shape within this many nats of it is still to be tried. */
static const float STILL_POSSIBLE = 13;

/* Frames that can be missed in a row before a stream is no longer expected to go on. */
enum { MOST_MISSES = 4 };

/* Frames in one polarity after a turn, before a frame without a marker is taken to keep it. */
enum { STEADY_FRAMES = 3 };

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

/* Of the claims with one start, the likeliest speaks for them all, once the rest have failed too.
 */
static bool speaks_for_a_frame(softrs_receiver *rx, const claim *c)
{
    const float own = c->evidence - c->doubt;
    if (c->quiet || own < (is_in_step(rx, c) ? IN_STEP + OUTSHINES : CLEAR))
        return false;
    claim again = *c;
    again.put_off = again.has_failed = true;
    for (const claim *other = rx->claims.items; other < rx->claims.items + rx->claims.count;
         other++) {
        const float lead = other->evidence - other->doubt - own;
        if (lead > 0 &&
            (other->start == c->start || (other->start < c->start && other->end > c->end)))
            return false;
        if (other->start == c->start && lead > -STILL_POSSIBLE && other->due >= again.due)
            again.due = other->due + 1;
    }
    for (claim *other = rx->claims.items; other < rx->claims.items + rx->claims.count; other++)
        other->quiet |= other->start == c->start;
    if (c->has_failed || again.due == c->due)
        return true;
    add_claim(&rx->claims, &again);
    return false;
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
