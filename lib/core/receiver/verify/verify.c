/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "verify.h"

#include "link/hdlc.h"
#include "parity.h"
#include "symmetries.h"

#include <string.h>

/* The longest period, in bytes, of a tone or a repeated sync word. The randomiser's own is 255. */
enum { LONGEST_IDLE_PERIOD = 128 };

/* A pattern that repeats within fewer bits than this is a tone, unless it is whole bytes of fill.
 */
enum { SHORTEST_TEXT = 24 };

/* A CRC of 16 bits lets noise through every few hours. Flags and addresses must add this much. */
static const float AGAINST_FALSE_PACKETS = 27, ADDRESS_NATS = 25;

/* Past this lead for a shorter frame, no earlier frame makes up for it. */
static const float SURELY_SHORTER = 6;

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
    return (verdict){.outcome = GOOD, .explained = c->start + 1};
}

/* ---- Idle transmitters ---- */

static int shortest_period(const uint8_t *bytes, int count)
{
    for (int period = 1; period <= min_int(LONGEST_IDLE_PERIOD, count / 3); period++)
        if (bytes[0] == bytes[period] &&
            memcmp(bytes, bytes + period, (size_t)(count - period)) == 0)
            return period;
    return 0;
}

static bool is_tone(const trial *t)
{
    uint64_t bits = 0;
    for (int i = 0; i < 64; i++)
        bits = bits << 1 | (t->body[i / 8] >> bit_in_turn(t->link, i % 8) & 1);
    for (int period = 1; period < SHORTEST_TEXT; period++)
        if (!((bits ^ bits << period) >> period))
            return true;
    return false;
}

/* Whether a body with this period on the air is a payload that anyone sends. */
static bool is_likely_fill(const trial *t, int period)
{
    return period == 1 || (!t->candidate->shape.randomised &&
                           (t->link->row.interleave % period == 0 || !is_tone(t)));
}

/*
 * A regular frame is just what follows a stray sync word when the transmitter idles, or inside
 * another frame's payload. Where either is a fair guess, the sync words around it must be in step.
 */
static bool must_be_in_step(const trial *t, int period, edge head)
{
    const bool cut_short =
        head.damaged &&
        own_fit(t, t->candidate->place, 0) + own_fit(t, t->candidate->place, 1) <= -2 * BURST;
    return t->candidate->from_before.enclosed || period > 1 ||
           (period && (t->candidate->shape.randomised || cut_short));
}

/* ---- The verdict ---- */

static void adopt(const trial *t, const member *m, candidate *c, attempt *a)
{
    const int depth = t->link->row.interleave;
    const uint8_t *const frame = t->reader->spare[1];
    make_member(t, m);
    for (int word = 0; word < depth; word++)
        a->words[word] =
            (softrs_result){true, m->slip_at < 0 ? a->words[word].stage : SOFTRS_STAGE_SLIP, 0};
    for (int i = 0, at = m->shift; i < m->bytes; i++, at++)
        a->words[i % depth].corrected +=
            i < m->slip_at ? frame[i] != a->received[i]
                           : at >= 0 && at < c->shape.bytes && a->frame[at] != a->received[at];
    memcpy(a->frame, frame, (size_t)m->bytes);
    a->result = result_of_words(a->words, depth);
    a->ending =
        later_by(t->link, c->shape, m->complemented ? negated(a->ending) : a->ending, 8 * m->shift);
    shape s = c->shape;
    s.bytes = m->bytes;
    *c = with_shape(t->link, *c, s);
    body_of_frame(t->link, s, a->frame, t->reader->spare[0]);
}

/* The classic receiver mends no slip. */
static bool can_adopt(const trial *t, const comparison *found)
{
    return found->best.adoptable && found->best.lead >= found->second + MARGIN &&
           (found->best.slip_at < 0 || decoder_searches_bits(t->reader->decoders[0]));
}

static verdict against_member(const trial *t, const member *best)
{
    const candidate *const c = t->candidate;
    if (best->has_sync && best->lead >= MARGIN && !is_solid(c)) /* that one has its own candidate */
        return (verdict){.outcome = NO_FRAME};
    return failed(best->bytes == c->shape.bytes ? SOFTRS_REASON_AMBIGUOUS : SOFTRS_REASON_LENGTH);
}

static size_sign sign_of_size(const trial *t, const member *shorter)
{
    const int last = t->candidate->shape.bytes - 1;
    int64_t needs = 0;
    if (!has_fixed_size(t->link) || t->link->row.interleave > 1 || t->attempt->frame[last] ||
        next_sync_score(t, t->attempt->ending, last + 1, &needs) >= MARGIN)
        return SIZE_FITS;
    if (shorter->lead > -MARGIN)
        return SIZE_DISPUTED;
    return shorter->bytes && t->attempt->received[last] ? SIZE_DOUBTED : SIZE_MAY_FIT;
}

/* A frame that was cut off has the next one's start among its last bytes, or if it is spread by an
 * interleaver, anywhere in its last third. */
static verdict good(const trial *t, edge tail, const member *shorter)
{
    const candidate *const c = t->candidate;
    const placement ending = t->attempt->ending;
    const int values = frame_values(t->link, c->shape, ending.phase);
    const int sure = t->link->row.block.rows ? values - values / 3
                                             : values_to_byte(t->link, c->shape, ending.phase,
                                                              c->shape.bytes - tail.bytes);
    return (verdict){.outcome = GOOD,
                     .explained = first_value(moved(ending, sure)),
                     .steady = own_fit(t, ending, c->shape.bytes - 1) > 0,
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
    const int period = shortest_period(t->body, c->shape.bytes);
    const bool regular = period || shortest_period(t->attempt->frame, c->shape.bytes);
    const checking checked = check_parity(t, regular);
    if (checked == LIKE_NOISE || checked == TOO_SILENT)
        return failed(checked == LIKE_NOISE ? SOFTRS_REASON_ERRORS : SOFTRS_REASON_SILENCE);
    if (period && !is_likely_fill(t, period))
        return failed(SOFTRS_REASON_IDLE);
    if (checked == CHECKED_IF_WHOLE)
        return require_next_sync(t, !t->can_wait && t->values.end == c->end, SOFTRS_REASON_SILENCE);
    const bool follows = c->from_before.steady && c->sync.classic && !head.damaged;
    return require_next_sync(t, !regular || follows || !must_be_in_step(t, period, head),
                             SOFTRS_REASON_IDLE);
}

static verdict verify_codewords(const trial *t, candidate *c, attempt *a)
{
    reader *const r = t->reader;
    size_t length;
    body_of_frame(r->link, c->shape, a->frame, r->spare[0]);
    const edge head = measure_edge(t, head_placement(t), 1), tail = measure_edge(t, a->ending, -1);
    const verdict first = against_no_frame(t, head);
    if (first.outcome != GOOD)
        return first;

    /* A block interleaver leaves no symmetry that a fault of the channel could bring about. */
    const comparison found = r->link->row.block.rows
                                 ? (comparison){.best.lead = -INFINITY, .shorter.lead = -INFINITY}
                                 : compare_symmetries(t, head, tail);
    if (found.needs)
        return (verdict){.outcome = UNDECIDED, .needs = found.needs};
    if (found.shorter.lead >= SURELY_SHORTER && found.shorter.lead > found.best.lead)
        return (verdict){FAILED, SOFTRS_REASON_LENGTH, .likely_bytes = found.shorter.bytes};
    if (can_adopt(t, &found)) {
        adopt(t, &found.best, c, a);
        return good(t, measure_edge(t, a->ending, -1), &(member){.lead = -INFINITY});
    }
    if (found.best.lead > -MARGIN)
        return against_member(t, &found.best);
    return has_good_payload(r, c->shape, a->frame, &length) ? good(t, tail, &found.shorter)
                                                            : failed(SOFTRS_REASON_CRC);
}

verdict verify(reader *r, const headers *h, const stream *values, bool can_wait, candidate *c,
               attempt *a)
{
    if (c->shape.kind == HDLC_PACKET)
        return verify_packet(r, c, a);
    if (!a->result.ok)
        return failed(c->shape.kind == CODEWORDS ? SOFTRS_REASON_ERRORS : SOFTRS_REASON_UNCHECKED);
    work spent = 0;
    const trial t = {r->link, h, r, view_for(c, *values), can_wait, c, a, r->spare[0], &spent};
    verdict v = verify_codewords(&t, c, a);
    v.spent = spent;
    return v;
}
