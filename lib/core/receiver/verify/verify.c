/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Weighs every kind of hypothesis against the decoded frame, and gives the verdict. */
#include "scorer.h"

#include "link/payload.h"
#include "receiver/decode/codewords.h"
#include "receiver/period.h"

/*
 * Each prior is the log-odds of that kind against the decoded frame, in nats, before the signal is
 * seen. A frame must beat it by MARGIN.
 */
static const hypothesis_kind KINDS[] = {
    /* With the margin, noise passes at fewer than one place in 10^11. */
    {propose_noise, 23, SOFTRS_REASON_ERRORS},
    /* A word needs 10 nats, which is what hard decoding leaves of 16 parity bytes. */
    {propose_erasures, 7, SOFTRS_REASON_SILENCE},
    /* With the margin, a frame needs odds of about 100 to 1 over other codewords. */
    {propose_miscorrection, 1.5F, SOFTRS_REASON_ERRORS},
    /* The frame beats these until one byte too many is unseen, or it shows a sign of idling. */
    {propose_hidden_message, -4, SOFTRS_REASON_SILENCE},
    {propose_idle, -6, SOFTRS_REASON_IDLE},
    /* A rotation's fit already includes the cost of the slips and bursts that it assumes. */
    {propose_rotations, 0, SOFTRS_REASON_AMBIGUOUS},
    /* Corrections that spell a sync word are no burst. */
    {propose_later_starts, 3, SOFTRS_REASON_AMBIGUOUS},
    {propose_lengths, 0, SOFTRS_REASON_LENGTH},
    /* About one message in ten is taken to start with zeros. */
    {propose_longer_message, -2.5F, SOFTRS_REASON_LENGTH},
    /* The cost of a burst and the fit of one byte together outweigh these two. */
    {propose_wrong_size, -8, SOFTRS_REASON_LENGTH},
    {propose_wrong_start, -8, SOFTRS_REASON_AMBIGUOUS},
};

/* The first five kinds name no other frame, and are weighed for every frame. */
enum { NO_FRAME_KINDS = 5, ALL_KINDS = sizeof KINDS / sizeof *KINDS };

/* The nats by which each good frame lowers the odds of a wrong setting. */
static const float PROOF_OF_SETTING = 4;

/* The range of those odds, in nats. A frame that points to a wrong setting sets the highest. */
static const float LEAST_ODDS = -7, MOST_ODDS = 8;

/*
 * The most nats that a rotation can gain by having a more regular message. It is capped because a
 * payload can imitate anything.
 */
static const float MOST_REGULAR = 16;

/* The work of making and checking one byte of a hypothesis's frame. */
enum { BYTE_WORK = 6 };

/* The bytes at the end of a flawless frame that may really be the next frame's sync word. */
enum { FLAWLESS_EDGE = 4 };

/*
 * One frame proves that frame_size is this many bytes too large, or more. Otherwise it takes two.
 */
enum { PROVING_ZEROS = 3 };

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

/* Whether a hypothesis's frame could be sent, and differs in its payload or its sync word. */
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

/*
 * Adds the priors of its kind and its message, and the evidence of the next sync word; then ranks
 * the hypothesis. It stops as soon as the hypothesis is sure to lose.
 */
void weigh(scorer *s, hypothesis h)
{
    const float may_gain = h.bytes ? MOST_NEXT_SYNC : 0;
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
 * Whether no other frame can come near, so that rotations and lengths need no weighing. The size
 * must be fixed, or be given by a tag and confirmed by a CRC. Then either no bit was wrong; or the
 * frame is not fill, its sync word is clear to its end, and the bytes at both edges were right.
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

/*
 * Takes the best hypothesis's frame in place of the decoded one, if that clearly slipped. Only the
 * algorithm "auto" mends slips.
 */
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
 * The position before which no other frame can start inside this one. If this frame was cut off,
 * the next starts among its last bytes; or in a frame of fill, at any correction. Behind a block
 * interleaver a frame can decode without its last third.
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

/* Whether the next frame can rely on this one's polarity. An early inversion looks like a burst. */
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
        return (verdict){.outcome = NO_FRAME}; /* the winner has a candidate of its own */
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
    decided.spent = s.stopped ? 0 : s.spent; /* a stopped frame is weighed, and charged, again */
    return decided;
}
