/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "verify.h"

#include "idle.h"
#include "link/hdlc.h"
#include "other_frames.h"
#include "parity.h"
#include "receiver/period.h"

#include <stdio.h>
#include <stdlib.h>

/* A CRC of 16 bits lets noise through every few hours. Flags and addresses must add this much. */
static const float AGAINST_FALSE_PACKETS = 27, ADDRESS_NATS = 25;

/* Past this lead for a shorter frame, no earlier frame makes up for it. */
static const float SURELY_SHORTER = 6;

/* The next frame can start in these last bytes, if its sync word is right as their end. */
static const edge FLAWLESS_EDGE = {4, false};

static verdict failed(softrs_reason reason)
{
    return (verdict){.outcome = FAILED, .reason = reason};
}

static verdict verify_packet(reader *r, const candidate *c, attempt *a)
{
    size_t length;
    if (!has_good_payload(r, c->shape, a->frame, &length) ||
        c->evidence + (has_ax25_addresses(r->body, length) ? ADDRESS_NATS : 0) <
            AGAINST_FALSE_PACKETS)
        return (verdict){.outcome = NO_FRAME};
    a->result = a->words[0] = (softrs_result){true, SOFTRS_STAGE_CRC, 0};
    /* The next packet can share its closing flag, and starts where a tag before that would. */
    return (verdict){.outcome = GOOD, .explained = c->end - header_bits(r->link, c->shape) - 2 * 8};
}

static void adopt(const trial *t, const member *m, attempt *a)
{
    const candidate *const c = t->candidate;
    const int depth = t->link->layout.depth;
    const uint8_t *const frame = t->reader->spare[1];
    make_member(t, m);
    const bool recounts = same_placement(a->ending, c->place); /* else `received` is out of step */
    for (int word = 0; recounts && word < depth; word++)
        a->words[word] = (softrs_result){true, SOFTRS_STAGE_SLIP, 0};
    for (int i = 0, at = m->shift; recounts && i < m->bytes; i++, at++)
        a->words[i % depth].corrected +=
            i < m->slip_at ? frame[i] != a->received[i]
                           : at >= 0 && at < c->shape.bytes && a->frame[at] != a->received[at];
    memcpy(a->frame, frame, (size_t)m->bytes);
    a->result = result_of_words(a->words, depth);
    a->ending =
        later_by(t->link, c->shape, m->complemented ? negated(a->ending) : a->ending, 8 * m->shift);
    body_of_frame(t->link, c->shape, a->frame, t->reader->spare[0]);
}

/*
 * The classic receiver mends no slip. Where sizes vary, a slip has too many readings to trust one.
 */
static bool can_adopt(const trial *t, const comparison *found)
{
    const member *const m = &found->best;
    return m->adoptable && m->lead >= found->second + MARGIN &&
           m->bytes == t->candidate->shape.bytes && (!m->shift || !t->link->header.field) &&
           decoder_searches_bits(t->reader->decoders[0]);
}

static size_sign sign_of_size(const trial *t, const member *shorter)
{
    const int last = t->candidate->shape.bytes - 1;
    int64_t needs = 0;
    if (!has_fixed_size(t->link) || t->link->layout.depth > 1 || t->attempt->frame[last] ||
        next_sync_score(t, t->attempt->ending, last + 1, &needs) >= MARGIN)
        return SIZE_FITS;
    if (shorter->lead > -MARGIN)
        return SIZE_DISPUTED;
    return shorter->bytes && t->attempt->received[last] ? SIZE_DOUBTED : SIZE_MAY_FIT;
}

/*
 * A frame that was cut off has the next one's start among its last bytes. In a frame of fill that
 * can be at any correction, as the next may be the same.
 */
static int surely_own_bytes(const trial *t, edge tail)
{
    const attempt *const a = t->attempt;
    const int bytes = t->candidate->shape.bytes;
    if (!a->result.corrected || !shortest_period(a->frame, bytes))
        return bytes - tail.bytes;
    int at = 0;
    while (at < bytes - tail.bytes && (at < tail.bytes || a->frame[at + 1] == a->received[at + 1]))
        at++;
    return at;
}

/* Spread by a block interleaver, a frame can do without its last third, or the next its first. */
static int surely_own_values(const trial *t, edge tail)
{
    const shape s = t->candidate->shape;
    const int phase = t->attempt->ending.phase, values = frame_values(t->link, s, phase);
    return t->link->layout.spread ? values - values / 3
                                  : values_to_byte(t->link, s, phase, surely_own_bytes(t, tail));
}

/*
 * Whether a next frame with no sync word can rely on its polarity. A turn early on looks like a
 * burst.
 */
static bool is_steady(const trial *t, bool flawless)
{
    const candidate *const c = t->candidate;
    const attempt *const a = t->attempt;
    return same_polarity(a->ending, c->place) && a->result.stage != SOFTRS_STAGE_SLIP &&
           own_fit(t, a->ending, c->shape.bytes - 1) > 0 &&
           (flawless || (own_fit(t, c->place, 0) > 0 &&
                         (c->sync.evidence == 0 || turned_header_fit(t) < MARGIN)));
}

static verdict good(const trial *t, bool steady, edge tail, const member *shorter)
{
    const placement ending = t->attempt->ending;
    return (verdict){.outcome = GOOD,
                     .explained = first_value(moved(ending, surely_own_values(t, tail))),
                     .steady = steady,
                     .size = sign_of_size(t, shorter),
                     .likely_bytes = shorter->bytes};
}

/* `vouched` is whether something else makes up for the next sync word. */
static verdict require_next_sync(const trial *t, bool vouched, softrs_reason otherwise)
{
    int64_t needs = 0;
    if (vouched ||
        next_sync_score(t, t->attempt->ending, t->candidate->shape.bytes, &needs) >= MARGIN)
        return (verdict){.outcome = GOOD};
    return t->can_wait && needs > t->values.end ? (verdict){.outcome = UNDECIDED, .needs = needs}
                                                : failed(otherwise);
}

/* Against everything but other codewords. */
static verdict against_no_frame(const trial *t, edge head)
{
    const candidate *const c = t->candidate;
    const regularity regular = regularity_of(t);
    const checking checked = check_parity(t, regular);
    if (checked == LIKE_NOISE || checked == TOO_SILENT)
        return failed(checked == LIKE_NOISE ? SOFTRS_REASON_ERRORS : SOFTRS_REASON_SILENCE);
    const idleness idle = check_idle(t, regular, head);
    if (idle == IDLE)
        return failed(SOFTRS_REASON_IDLE);
    if (checked == CHECKED_IF_WHOLE)
        return require_next_sync(t, !t->can_wait && t->values.end == c->end, SOFTRS_REASON_SILENCE);
    return require_next_sync(t, idle == NOT_IDLE, SOFTRS_REASON_IDLE);
}

/*
 * No other member comes near a frame of a known size if not a bit was wrong. Nor does one if the
 * frame is not fill, its sync word is clear to its end, and these bytes at each edge were right.
 */
static bool is_flawless(const trial *t)
{
    enum { SPOTLESS_BYTES = 8 };
    const candidate *const c = t->candidate;
    const attempt *const a = t->attempt;
    const int bytes = c->shape.bytes, tail = bytes - SPOTLESS_BYTES;
    const float perfect = BIT_NATS * (float)signal_of(t->headers, 0, c->place.phase)->count;
    if (!has_fixed_size(t->link) || a->result.stage != SOFTRS_STAGE_HARD)
        return false;
    if (!a->result.corrected && c->sync.evidence > perfect - 1)
        return a->frame[bytes - 1] || shortest_period(a->frame, bytes);
    return c->sync.evidence >= CLEAR && a->frame[bytes - 1] && !regularity_of(t).at_all &&
           memcmp(a->frame, a->received, SPOTLESS_BYTES) == 0 &&
           memcmp(a->frame + tail, a->received + tail, SPOTLESS_BYTES) == 0 &&
           turned_header_fit(t) < MARGIN;
}

static verdict verify_codewords(const trial *t, attempt *a)
{
    const candidate *const c = t->candidate;
    reader *const r = t->reader;
    size_t length;
    body_of_frame(r->link, c->shape, a->frame, r->spare[0]);
    const bool flawless = is_flawless(t);
    const edge head = flawless ? FLAWLESS_EDGE : measure_edge(t, head_placement(t), 1);
    const edge tail = flawless ? FLAWLESS_EDGE : measure_edge(t, a->ending, -1);
    const verdict first = against_no_frame(t, head);
    if (first.outcome != GOOD)
        return first;

    /*
     * A block interleaver leaves no symmetry that a fault of the channel could bring about. No
     * other member holds another packet with a right CRC, but one can hold this in its true place.
     */
    const bool has_payload = has_good_payload(r, c->shape, a->frame, &length);
    const bool has_packet = has_payload && r->link->payload.has_packets;
    const comparison found = flawless || r->link->layout.spread || (has_packet && is_solid(c))
                                 ? (comparison){.best.lead = -INFINITY, .shorter.lead = -INFINITY}
                                 : compare_symmetries(t, head, tail);
    if (found.needs)
        return (verdict){.outcome = UNDECIDED, .needs = found.needs};
    if (found.shorter.lead >= SURELY_SHORTER && found.shorter.lead > found.best.lead)
        return (verdict){FAILED, SOFTRS_REASON_LENGTH, .likely_bytes = found.shorter.bytes};
    if (found.best.has_sync && found.best.lead >= MARGIN && !is_solid(c))
        return (verdict){.outcome = NO_FRAME}; /* that one has its own candidate */
    if (!has_packet && can_adopt(t, &found)) {
        adopt(t, &found.best, a);
        return good(t, is_steady(t, false), measure_edge(t, a->ending, -1),
                    &(member){.lead = -INFINITY});
    }
    if (!has_packet && found.best.lead > -MARGIN)
        return failed(found.best.bytes == c->shape.bytes ? SOFTRS_REASON_AMBIGUOUS
                                                         : SOFTRS_REASON_LENGTH);
    return has_payload ? good(t, is_steady(t, flawless), tail, &found.shorter)
                       : failed(SOFTRS_REASON_CRC);
}

verdict verify(reader *r, const headers *h, const stream *values, bool can_wait, const candidate *c,
               attempt *a)
{
    if (c->shape.kind == HDLC_PACKET)
        return verify_packet(r, c, a);
    if (!a->result.ok)
        return failed(c->shape.kind == CODEWORDS ? SOFTRS_REASON_ERRORS : SOFTRS_REASON_UNCHECKED);
    if (c->shape.blocks) {
        if (getenv("DBG"))
            fprintf(stderr,
                    "at %ld bytes %d sync %.1f ev %.1f doubt %.1f lead %.1f trailer %.1f %.1f\n",
                    (long)c->start, c->shape.bytes, c->sync.evidence, c->evidence, c->doubt,
                    a->support.header_lead, a->support.trailer_fit, a->support.trailer_lead);
        return a->support.header_lead >= 5 && c->evidence - c->doubt + a->support.trailer_fit > 20
                   ? (verdict){.outcome = GOOD, .explained = c->end - 40}
                   : failed(SOFTRS_REASON_ERRORS);
    }
    work spent = 0;
    const trial t = {r->link, h, r, view_for(c, *values), can_wait, c, a, r->spare[0], &spent};
    verdict v = verify_codewords(&t, a);
    v.spent = spent;
    return v;
}
