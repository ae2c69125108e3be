/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One scorer weighs a table of hypotheses against the decoded frame, and decides. */
#include "scorer.h"

#include "link/payload.h"
#include "receiver/decode/codewords.h"
#include "receiver/period.h"

/* Each prior is the log-odds of the row against the decoded frame, before the signal is seen. */
static const hypothesis_kind KINDS[] = {
    {propose_noise, 23, SOFTRS_REASON_ERRORS},           /* it passes at one place in 10^12 */
    {propose_erasures, 7, SOFTRS_REASON_SILENCE},        /* what hard decoding leaves of 16 bytes */
    {propose_miscorrection, 1.5F, SOFTRS_REASON_ERRORS}, /* a frame needs 100 to 1 */
    {propose_hidden_message, -4, SOFTRS_REASON_SILENCE}, /* until a byte too many is unseen */
    {propose_idle, -6, SOFTRS_REASON_IDLE},              /* until there is a sign of it */
    {propose_rotations, 0, SOFTRS_REASON_AMBIGUOUS},     /* their fits pay for their faults */
    {propose_later_starts, 3, SOFTRS_REASON_AMBIGUOUS},  /* a sync word is no burst */
    {propose_lengths, 0, SOFTRS_REASON_LENGTH},
    {propose_longer_message, -2.5F, SOFTRS_REASON_LENGTH}, /* one in ten starts with zeros */
    {propose_wrong_size, -8, SOFTRS_REASON_LENGTH},        /* a burst and one byte outweigh it */
    {propose_wrong_start, -8, SOFTRS_REASON_AMBIGUOUS},
};
enum { NO_FRAME_KINDS = 5, ALL_KINDS = sizeof KINDS / sizeof *KINDS };

/* The nats that a good frame takes from the odds of a wrong setting, and the range of those. */
static const float PROOF_OF_SETTING = 4, LEAST_ODDS = -7, MOST_ODDS = 8;

/* The most nats that a rotation gains by a more regular message: payloads can mimic anything. */
static const float MOST_REGULAR = 16;

enum { BYTE_WORK = 6 };     /* of making and checking one byte of a hypothesis's frame */
enum { FLAWLESS_EDGE = 4 }; /* last bytes of a flawless frame that can be the next's sync word */
enum { PROVING_ZEROS = 3 }; /* zeros at the end of parity that prove a size in one frame */

verifier *verifier_create(frame_decoder *r, const headers *h, stop_signal stop)
{
    const size_t bytes = (size_t)r->link->layout.max_bytes + BLOCK,
                 words = (size_t)r->link->layout.depth;
    const size_t room = words * sizeof(softrs_result) + bytes * (3 * sizeof(float) + 4);
    verifier *const v = allocate_zeros(1, sizeof *v + room);
    if (!v)
        return NULL;
    *v = (verifier){r, h, stop, .other.words = (softrs_result *)(v + 1)};
    v->head_fits = (float *)(v->other.words + words);
    v->tail_fits = v->head_fits + bytes;
    v->best_head_fits = v->tail_fits + bytes;
    v->body = (uint8_t *)(v->best_head_fits + bytes);
    v->other.payload = v->body + bytes;
    v->spare = v->other.payload + bytes;
    v->other.frame = v->spare + bytes;
    return v;
}

void verifier_restart(verifier *v)
{
    v->setting_odds = 0;
    v->excess = v->skipped = 0;
}

static const uint8_t *write_frame(scorer *s, const hypothesis *h)
{
    uint8_t *restrict const body = s->verifier->spare;
    s->spent += (work)BYTE_WORK * h->bytes;
    for (int i = 0; i < h->bytes; i++)
        body[i] = (uint8_t)byte_of(s, h, i);
    frame_of_body(s->link, resized(s->candidate->shape, h->bytes), body, s->verifier->other.frame);
    return s->verifier->other.frame;
}

/* Whether a hypothesis's frame can be sent, and has another payload or a place of its own. */
static bool is_rival(const scorer *s, const hypothesis *h, const uint8_t *frame)
{
    const shape sh = resized(s->candidate->shape, h->bytes);
    size_t length;
    return are_codewords(s->verifier->frame_decoder, sh, frame) &&
           unwrap_payload(s->link, sh, frame, s->verifier->spare, &length) &&
           (h->has_sync || !s->attempt->has_payload || length != s->attempt->length ||
            memcmp(s->verifier->spare, s->attempt->payload, length) != 0);
}

static float prior_of(const scorer *s, const uint8_t *frame, int bytes)
{
    const shape sh = resized(s->candidate->shape, bytes);
    return message_prior(frame + softrs_message_offset(s->link->layout.codes[sh.code]),
                         message_bytes(s->link, sh));
}

/* Adds the row's prior, the message's, and the next sync word; then ranks the hypothesis. */
void weigh(scorer *s, hypothesis h)
{
    const float may_gain = h.bytes ? MOST_NEXT_SYNC : 0; /* which it may yet gain */
    const float by_length = h.bytes ? BYTE_NATS * (float)(s->bytes - h.bytes) : 0;
    const float most_prior =
        (h.shift ? MOST_REGULAR : 0) + (s->regular ? fmaxf(by_length, 0) : by_length);
    h.reason = s->kind->reason;
    h.lead += s->kind->prior + (h.is_setting ? s->verifier->setting_odds : 0);
    if (h.lead + may_gain + most_prior <= -MARGIN)
        return;
    if (h.bytes) {
        const uint8_t *const frame = write_frame(s, &h);
        if (isnan(s->own_message))
            s->own_message = prior_of(s, s->attempt->frame, s->bytes);
        h.lead += fminf(prior_of(s, frame, h.bytes) - s->own_message, most_prior);
        if (h.lead + may_gain <= -MARGIN || !is_rival(s, &h, frame))
            return;
    }
    if (!h.in_place) {
        int64_t needs = 0;
        h.lead -= next_sync_fit(s, s->tail.at, s->bytes, &needs);
        h.lead += h.bytes ? next_sync_fit(s, place_of(s, &h, s->tail.at), h.bytes, &needs) : 0;
        if (s->can_wait && needs > s->values.end && (h.bytes || h.lead <= MOST_NEXT_SYNC - MARGIN))
            s->needs = later_of(s->needs, needs);
    }
    s->second = fmaxf(s->second, fminf(h.lead, s->best.lead));
    s->best = h.lead > s->best.lead ? h : s->best;
}

/*
 * No other frame comes near one whose size is fixed, or has a tag and a CRC, if not a bit was
 * wrong. Nor if it is not fill, its sync word is clear to its end, and some bytes at each edge were
 * right.
 */
static bool is_flawless(scorer *s)
{
    const candidate *const c = s->candidate;
    const attempt *const a = s->attempt;
    const size_t some = (size_t)min_int(8, s->bytes), tail = (size_t)s->bytes - some;
    const float perfect =
        BIT_NATS * (float)signal_of(s->verifier->headers, 0, c->place.phase)->count;
    const bool checked = a->has_payload && s->link->payload.check_bits && !s->link->header.field;
    if (!(has_fixed_size(s->link) || checked) || a->result.stage != SOFTRS_STAGE_HARD ||
        s->verifier->skipped || !(a->frame[s->bytes - 1] || s->regular))
        return false;
    return (!a->result.corrected && c->sync.evidence > perfect - 1) ||
           (c->sync.evidence >= CLEAR_SYNC && !s->regular &&
            memcmp(a->frame, a->received, some) == 0 &&
            memcmp(a->frame + tail, a->received + tail, some) == 0 &&
            inverted_header_fit(s) < MARGIN);
}

static void weigh_kinds(scorer *s, bool flawless)
{
    const placement place = s->candidate->place, ending = s->attempt->ending;
    s->head = flawless ? (edge){place, 0, false} : measure_edge(s, place, 1);
    s->tail = flawless ? (edge){ending, FLAWLESS_EDGE, false} : measure_edge(s, ending, -1);
    if (!same_placement(place, ending) && s->attempt->slip_at < s->head.bytes)
        s->head = measure_edge(s, ending, 1);
    for (s->kind = KINDS; s->kind < KINDS + NO_FRAME_KINDS; s->kind++)
        s->kind->propose(s);
    if (flawless || !has_symmetries(s->link) || s->best.lead > -MARGIN)
        return;
    for (fit_edges(s); s->kind < KINDS + ALL_KINDS; s->kind++)
        s->kind->propose(s);
}

/* Passes the odds of a wrong setting on to the next frame. Returns whether they prove it. */
static bool pass_on_odds(verifier *v, const hypothesis *best, int bytes)
{
    const bool beaten = best->lead <= -MARGIN;
    if (!beaten && !best->is_setting)
        return false;
    const int excess = beaten ? 0 : bytes - best->bytes, skipped = beaten ? 0 : best->shift;
    const bool again = excess == v->excess && skipped == v->skipped;
    v->setting_odds =
        beaten ? fmaxf(fminf(v->setting_odds, 0) - PROOF_OF_SETTING, LEAST_ODDS) : MOST_ODDS;
    v->excess = excess;
    v->skipped = skipped;
    return best->lead >= MARGIN && (again || excess >= PROVING_ZEROS);
}

/* Takes the best hypothesis's frame, if that clearly slipped. Hard decoding mends no slip. */
static bool mend(scorer *s)
{
    const hypothesis *const h = &s->best;
    if (!h->slip_at || h->lead < s->second + MARGIN || h->bytes != s->bytes || s->has_second_sync ||
        !decoder_searches_bits(s->verifier->frame_decoder->decoders[0]))
        return false;
    attempt *const other = &s->verifier->other;
    body_of_frame(s->link, s->candidate->shape, write_frame(s, h), s->verifier->body);
    for (int word = 0; word < s->depth; word++)
        other->words[word] = (softrs_result){true, SOFTRS_STAGE_SLIP, 0};
    for (int i = 0, at = h->shift; i < s->bytes; i++, at++)
        other->words[i % s->depth].corrected +=
            i < h->slip_at ? other->frame[i] != s->attempt->received[i]
                           : at >= 0 && at < s->bytes && was_corrected(s, at);
    other->result = result_of_words(other->words, s->depth);
    other->received = s->attempt->received;
    other->ending = place_of(s, h, s->attempt->ending);
    other->snr = s->attempt->snr;
    unwrap_attempt(s->link, s->candidate->shape, other);
    s->attempt = other;
    s->tail = measure_edge(s, other->ending, -1);
    return true;
}

/*
 * A frame that was cut off has the next one's start among its last bytes; in a frame of fill, at
 * any correction. Spread by a block interleaver, it can do without its last third.
 */
static int64_t explained_to(const scorer *s)
{
    const shape sh = s->candidate->shape;
    const int phase = s->tail.at.phase, most = max_int(s->bytes - s->tail.bytes, 0);
    int at = s->regular && s->attempt->result.corrected ? min_int(FLAWLESS_EDGE, most) : most;
    while (at < most && !was_corrected(s, at + 1))
        at++;
    const int whole = frame_values(s->link, sh, phase),
              own = values_to_byte(s->link, sh, phase, at);
    return first_value(
        moved(s->tail.at, s->link->layout.interleaver_size ? whole - whole / 3 : own));
}

/* Whether the next frame can rely on its polarity. An early turn looks like a burst. */
static bool is_steady(scorer *s, bool flawless)
{
    const placement p = s->candidate->place;
    return s->attempt->result.stage != SOFTRS_STAGE_SLIP && own_fit(s, p, s->bytes - 1) > 0 &&
           (flawless || (own_fit(s, p, 0) > 0 &&
                         (s->candidate->sync.evidence == 0 || inverted_header_fit(s) < MARGIN)));
}

static verdict decide(scorer *s)
{
    const shape sh = s->candidate->shape;
    body_of_frame(s->link, sh, s->attempt->frame, s->verifier->body);
    s->cycle = max_int(s->bytes, sh.randomised ? 0 : (MAX_N - 1) * s->link->layout.depth);
    s->period = shortest_period(s->verifier->body, s->bytes);
    s->regular = s->period || shortest_period(s->attempt->frame, s->bytes);
    const bool flawless = is_flawless(s);
    weigh_kinds(s, flawless);
    const hypothesis *const h = &s->best;
    if (s->stopped || s->needs)
        return (verdict){UNDECIDED, .needs = s->stopped ? s->values.end : s->needs};
    if (h->has_sync && h->lead >= MARGIN && !is_solid(s->candidate))
        return (verdict){.outcome = NO_FRAME}; /* that one has its own candidate */
    if (pass_on_odds(s->verifier, h, s->bytes))
        return (verdict){FAILED, h->reason, .excess = s->bytes - h->bytes, .skipped = h->shift};
    if (!mend(s) && (h->lead > -MARGIN || !s->attempt->has_payload))
        return (verdict){FAILED, .reason = h->lead > -MARGIN ? h->reason : SOFTRS_REASON_CRC};
    return (verdict){GOOD, .attempt = s->attempt, explained_to(s), is_steady(s, flawless)};
}

verdict verify(verifier *v, stream values, bool can_wait, const candidate *c, const attempt *a)
{
    const body_kind kind = c->shape.kind;
    const softrs_reason why = kind == CODEWORDS ? SOFTRS_REASON_ERRORS : SOFTRS_REASON_UNCHECKED;
    if (!a->result.ok && !a->support.by_crc)
        return (verdict){kind == HDLC_PACKET ? NO_FRAME : FAILED, .reason = why};
    scorer s = {v,        v->frame_decoder->link, c, a, view_for(c, values),
                can_wait, .bytes = c->shape.bytes};
    s.depth = c->shape.blocks ? 0 : s.link->layout.depth;
    s.own_message = NAN; /* until it is needed */
    s.best.lead = -INFINITY;
    /* The next packet can share its closing flag, and starts where a tag before that would. */
    if (kind == HDLC_PACKET)
        return (verdict){GOOD, .attempt = a, c->end - header_bits(s.link, c->shape) - 2 * 8};
    if (!a->result.ok) /* it can have been cut off anywhere after its payload */
        return (verdict){GOOD, .attempt = a, c->start + 8 * (int64_t)a->length};
    verdict decided = decide(&s);
    decided.spent = s.stopped ? 0 : s.spent; /* it will be weighed again */
    return decided;
}
