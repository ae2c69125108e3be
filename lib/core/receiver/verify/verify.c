/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One scorer weighs a table of hypotheses against the decoded frame, and decides. */
#include "scorer.h"

#include "link/hdlc.h"
#include "receiver/period.h"

static const row ROWS[] = {
    /* With the margin, noise passes at one place in 10^12. */
    {propose_noise, 23, SOFTRS_REASON_ERRORS, false},
    /* With the margin, each word needs what hard decoding has left of 16 parity bytes. */
    {propose_erasures, 7, SOFTRS_REASON_SILENCE, false},
    {propose_hidden_message, -4, SOFTRS_REASON_SILENCE, false},
    /* Fill passes until there is a sign of idling. */
    {propose_idle, -6, SOFTRS_REASON_IDLE, false},
    /* Other frames are as likely as the decoded one; their fits pay for the faults they assume. */
    {propose_rotations, 0, SOFTRS_REASON_AMBIGUOUS, true},

    {propose_lengths, 0, SOFTRS_REASON_LENGTH, true},
    {propose_longer_message, -2.5F, SOFTRS_REASON_LENGTH, true},
    /* Before any frame has proved a setting, one byte that speaks against it is enough. */
    {propose_wrong_settings, -8, SOFTRS_REASON_LENGTH, true},
};

/* The most nats that one frame takes from the odds of a wrong setting, and their range. */
static const float PROOF_OF_SETTING = 4, LEAST_ODDS = -7, MOST_ODDS = 8;

/* The most nats that a more regular message counts for. A payload can be made to look like
 * anything. */
static const float MOST_REGULAR = 16;

/* Nats that a packet with no parity needs from its flags and tag, and what AX.25 addresses give. */
static const float AGAINST_FALSE_PACKETS = 27, ADDRESS_NATS = 25;

/* The work that a frame may take: for any size, and in hard decodings. Only deep frames reach it.
 */
enum { MOST_WORK = 4000000, MOST_DECODINGS = 16 };

/* The work of making and checking a hypothesis's frame, for each byte. */
enum { BYTE_WORK = 6 };

/* The next frame can start in so many last bytes of a flawless one, if its sync word is their end.
 */
enum { FLAWLESS_EDGE = 4 };

verifier *verifier_create(reader *r, const headers *h, stop_signal stop)
{
    const size_t bytes = (size_t)r->link->max_bytes + 2 * BLOCK,
                 words = (size_t)word_count(r->link);
    verifier *const v = allocate_zeros(1, sizeof *v + words * sizeof(softrs_result) +
                                              bytes * (3 * sizeof(float) + 4));
    if (!v)
        return NULL;
    *v = (verifier){r, h, stop, .other.words = (softrs_result *)(v + 1)};
    v->head_fits = (float *)(v->other.words + words);
    v->tail_fits = v->head_fits + bytes;
    v->best_head_fits = v->tail_fits + bytes;
    v->body = (uint8_t *)(v->best_head_fits + bytes);
    v->payload = v->body + bytes;
    v->spare = v->payload + bytes;
    v->other.frame = v->spare + bytes;
    return v;
}

void verifier_restart(verifier *v)
{
    v->odds = 0;
    v->excess = v->skipped = 0;
}

bool are_codewords(reader *r, shape s, const uint8_t *frame)
{
    softrs_decoder *const decoder = decoder_for(r, s);
    for (int word = 0; word < word_count(r->link); word++)
        if (!word_is_clean(decoder, frame, word))
            return false;
    return true;
}

/* ---- The scorer ---- */

bool is_out_of_time(const scorer *s)
{
    return s->spent > MOST_WORK + MOST_DECODINGS * hard_work(s->link, s->candidate->shape) ||
           must_stop(s->verifier->stop);
}

static void write_frame(scorer *s, const hypothesis *h)
{
    uint8_t *restrict const body = s->verifier->spare;
    s->spent += (work)BYTE_WORK * h->bytes;
    for (int i = 0; i < h->bytes; i++)
        body[i] = (uint8_t)byte_of(s, h, i);
    frame_of_body(s->link, shape_of(s, h->bytes), body, s->verifier->other.frame);
}

/* Whether the frame just written can be sent, and has another payload or a place of its own. */
static bool is_rival(const scorer *s, const hypothesis *h)
{
    const verifier *const v = s->verifier;
    size_t length;
    return (h->has_sync || h->bytes != s->bytes ||
            memcmp(v->other.frame, s->attempt->frame, (size_t)s->bytes) != 0) &&
           are_codewords(v->reader, shape_of(s, h->bytes), v->other.frame) &&
           read_payload(s->link, shape_of(s, h->bytes), v->other.frame, v->spare, &length) &&
           (h->has_sync || !s->has_payload || length != s->length ||
            memcmp(v->spare, v->payload, length) != 0);
}

/* The log of a message's chance. Half are random, and the others have fill of 1, 2 or 4 bytes. */
static float message_prior(const scorer *s, const uint8_t *frame, int bytes)
{
    const shape sh = s->candidate->shape;
    const uint8_t *const m = frame + softrs_message_offset(s->link->codes[sh.code]);
    const int count = bytes - parity_bytes(s->link, sh);
    const double by_chance = 8 + count / 40.0; /* nats that random bytes all but never save */
    int most = 0;
    for (int lag = 1; lag <= 4; lag *= 2) {
        int repeats = 0;
        for (int j = lag; j < count; j++)
            repeats += (m[j] == 0) | (m[j] == 0xff) | (m[j] == m[j - lag]);
        for (int j = 0; j < min_int(lag, count); j++)
            repeats += m[j] == 0 || m[j] == 0xff;
        most = max_int(most, repeats);
    }
    const double share = fmin(fmax((double)most / count, 1.0 / 256), 0.999);
    const double saved = most * log(256 * share) + (count - most) * log((1 - share) * 256 / 255);
    return (float)fmax(saved - by_chance, 0) - BYTE_NATS * (float)count;
}

/* Adds the row's prior, the message's, and the next sync word; then ranks the hypothesis. */
void weigh(scorer *s, hypothesis h)
{
    const row *const r = s->row;
    const int64_t heard = (s->values.end - s->candidate->end) / values_a_byte(s->candidate->shape);
    const int64_t unheard = s->can_wait ? later_of(h.shift + h.bytes - s->bytes - heard, 0) : 0;
    const float hope = h.bytes ? (BYTE_NATS + BURST) * (float)unheard + NEXT_SYNC : 0;
    const float most_prior = !h.bytes             ? 0
                             : h.shift            ? MOST_REGULAR
                             : h.bytes < s->bytes ? INFINITY
                                                  : 0;
    h.reason = r->reason;
    h.lead += r->prior + (h.is_setting ? s->verifier->odds : 0);
    if (h.lead + hope + most_prior <= -MARGIN)
        return;
    if (h.bytes) {
        write_frame(s, &h);
        if (isnan(s->own_message))
            s->own_message = message_prior(s, s->attempt->frame, s->bytes);
        h.lead +=
            fminf(message_prior(s, s->verifier->other.frame, h.bytes) - s->own_message, most_prior);
        if (h.lead + hope <= -MARGIN || !is_rival(s, &h))
            return;
    }
    if (!h.in_place && h.lead + hope > -MARGIN) {
        int64_t needs = 0;
        h.lead -= next_sync_fit(s, s->tail.at, s->bytes, &needs);
        h.lead += h.bytes ? next_sync_fit(s, place_of(s, &h, s->tail.at), h.bytes, &needs) : 0;
        if (s->can_wait && needs > s->values.end && (h.bytes || h.lead < NEXT_SYNC - MARGIN))
            s->needs = later_of(s->needs, needs);
    }

    s->second = fmaxf(s->second, fminf(h.lead, s->best.lead));
    s->best = h.lead > s->best.lead ? h : s->best;
}

/*
 * No other frame comes near one of a known size if not a bit was wrong. Nor does one if the frame
 * is not fill, its sync word is clear to its end, and some bytes at each edge were right.
 */
static bool is_flawless(scorer *s)
{
    const candidate *const c = s->candidate;
    const attempt *const a = s->attempt;

    const size_t some = (size_t)min_int(8, s->bytes), tail = (size_t)s->bytes - some;
    const int sync_values = signal_of(s->verifier->headers, 0, c->place.phase)->count;
    if (!has_fixed_size(s->link) || a->result.stage != SOFTRS_STAGE_HARD || s->verifier->skipped ||
        !(a->frame[s->bytes - 1] || s->regular))
        return false;
    if (!a->result.corrected && c->sync.evidence > BIT_NATS * (float)sync_values - 1)
        return true;
    return c->sync.evidence >= CLEAR && !s->regular && memcmp(a->frame, a->received, some) == 0 &&
           memcmp(a->frame + tail, a->received + tail, some) == 0 && turned_header_fit(s) < MARGIN;
}

static void weigh_rows(scorer *s, bool flawless)
{
    const placement place = s->candidate->place, ending = s->attempt->ending;
    s->head = flawless ? (edge){place, 0, false} : measure_edge(s, place, 1);
    s->tail = flawless ? (edge){ending, FLAWLESS_EDGE, false} : measure_edge(s, ending, -1);
    if (!same_placement(place, ending) && s->attempt->slip_at < s->head.bytes)
        s->head = measure_edge(s, ending, 1);
    for (s->row = ROWS; !s->row->is_frame; s->row++)
        s->row->propose(s);
    if (flawless || !has_symmetries(s->link) || s->best.lead > -MARGIN)
        return;
    prepare_edges(s);
    for (; s->row < ROWS + sizeof ROWS / sizeof *ROWS; s->row++)
        s->row->propose(s);
}

/* ---- The decision ---- */

/* Passes the odds of a wrong setting on. Returns whether two frames in a row have shown the same.
 */
static bool pass_on_odds(const scorer *s)
{
    verifier *const v = s->verifier;
    const bool stands = s->best.lead <= -MARGIN;
    if (!stands && !s->best.is_setting)
        return false;
    const int excess = stands ? 0 : s->bytes - s->best.bytes, skipped = stands ? 0 : s->best.shift;
    const bool again = excess == v->excess && skipped == v->skipped;
    v->odds = stands ? fmaxf(fminf(v->odds, 0) - PROOF_OF_SETTING, LEAST_ODDS) : MOST_ODDS;
    v->excess = excess;
    v->skipped = skipped;
    return again && s->best.lead >= MARGIN;
}

/* The classic receiver mends no slip. Where lengths vary, a slip has too many readings to trust
 * one. */
static bool can_mend(const scorer *s)
{
    const hypothesis *const h = &s->best;
    return h->slip_at && h->lead >= s->second + MARGIN && h->bytes == s->bytes &&
           !s->has_second_sync && decoder_searches_bits(s->verifier->reader->decoders[0]);
}

/* Puts the best hypothesis's frame in the place of the attempt's. */
static void mend(scorer *s)
{
    const hypothesis *const h = &s->best;
    const attempt *const a = s->attempt;
    attempt *const other = &s->verifier->other;
    const int words = word_count(s->link);
    write_frame(s, h);
    for (int word = 0; word < words; word++)
        other->words[word] = (softrs_result){true, SOFTRS_STAGE_SLIP, 0};
    for (int i = 0, at = h->shift; i < s->bytes; i++, at++)
        other->words[i % words].corrected += i < h->slip_at
                                                 ? other->frame[i] != a->received[i]
                                                 : at >= 0 && at < s->bytes && was_corrected(s, at);
    *other = (attempt){result_of_words(other->words, words),
                       other->words,
                       other->frame,
                       a->received,
                       place_of(s, h, a->ending),
                       .snr = a->snr};
    body_of_frame(s->link, s->candidate->shape, other->frame, s->verifier->body);
    s->attempt = other;
    s->tail = measure_edge(s, other->ending, -1);
}

/*
 * A frame that was cut off has the next one's start among its last bytes; in a frame of fill, at
 * any correction. Spread by a block interleaver, it can do without its last third.
 */
static int surely_own_values(const scorer *s)
{
    const shape sh = s->candidate->shape;
    const int phase = s->tail.at.phase, most = max_int(s->bytes - s->tail.bytes, 0);
    int at = s->regular && s->attempt->result.corrected ? min_int(s->tail.bytes, most) : most;
    while (at < most && !was_corrected(s, at + 1))
        at++;
    return has_symmetries(s->link) ? values_to_byte(s->link, sh, phase, at)
                                   : frame_values(s->link, sh, phase) * 2 / 3;
}

/* Whether a next frame with no sync word can rely on its polarity. An early turn looks like a
 * burst. */
static bool is_steady(scorer *s, bool flawless)
{
    const candidate *const c = s->candidate;
    return s->attempt->result.stage != SOFTRS_STAGE_SLIP &&
           own_fit(s, c->place, s->bytes - 1) > 0 &&
           (flawless || (own_fit(s, c->place, 0) > 0 &&
                         (c->sync.evidence == 0 || turned_header_fit(s) < MARGIN)));
}

static verdict decide(scorer *s)
{
    const bool flawless = is_flawless(s);
    weigh_rows(s, flawless);
    if (must_stop(s->verifier->stop) || s->needs)
        return (verdict){UNDECIDED,
                         .needs = must_stop(s->verifier->stop) ? s->values.end : s->needs};
    if (s->best.has_sync && s->best.lead >= MARGIN && !is_solid(s->candidate))
        return (verdict){.outcome = NO_FRAME}; /* that one has its own candidate */
    if (pass_on_odds(s))
        return (verdict){FAILED, s->best.reason, .excess = s->verifier->excess,
                         .skipped = s->best.shift};
    if (can_mend(s))
        mend(s);
    else if (s->best.lead > -MARGIN || !s->has_payload)
        return (verdict){FAILED,
                         .reason = s->best.lead > -MARGIN ? s->best.reason : SOFTRS_REASON_CRC};
    return (verdict){GOOD, .attempt = s->attempt, .steady = is_steady(s, flawless),
                     .explained = first_value(moved(s->tail.at, surely_own_values(s)))};
}

/* A packet with no parity has only its CRC, which lets noise through every few hours. */
static verdict verify_packet(scorer *s)
{
    const candidate *const c = s->candidate;
    attempt *const other = &s->verifier->other;
    if (!s->has_payload ||
        c->evidence + (has_ax25_addresses(s->verifier->payload, s->length) ? ADDRESS_NATS : 0) <
            AGAINST_FALSE_PACKETS)
        return (verdict){.outcome = NO_FRAME};
    *other->words = (softrs_result){true, SOFTRS_STAGE_CRC, 0};
    *other = (attempt){*other->words, other->words,
                       memcpy(other->frame, s->attempt->frame, (size_t)s->bytes),
                       .ending = c->place, .snr = s->attempt->snr};
    /* The next packet can share its closing flag, and starts where a tag before that would. */
    return (verdict){GOOD, .attempt = other,
                     .explained = c->end - header_bits(s->link, c->shape) - 2 * 8};
}

verdict verify(verifier *v, stream values, bool can_wait, const candidate *c, const attempt *a)
{

    if (c->shape.kind != HDLC_PACKET && !a->result.ok)
        return (verdict){FAILED, .reason = c->shape.kind == CODEWORDS ? SOFTRS_REASON_ERRORS
                                                                      : SOFTRS_REASON_UNCHECKED};
    const int cycle = max_int(c->shape.bytes,
                              c->shape.randomised ? 0 : (MAX_N - 1) * word_count(v->reader->link));
    scorer s = {v,
                v->reader->link,
                view_for(c, values),
                can_wait,
                c,
                a,
                c->shape.bytes,
                cycle,
                v->body,
                .own_message = NAN,
                .sizes = &v->sizes,
                .best.lead = -INFINITY};
    s.has_payload = read_payload(s.link, c->shape, a->frame, v->payload, &s.length);
    if (c->shape.kind == HDLC_PACKET)
        return verify_packet(&s);
    body_of_frame(s.link, c->shape, a->frame, v->body);
    s.period = shortest_period(s.body, s.bytes);
    s.regular = s.period || shortest_period(a->frame, s.bytes);
    verdict decided = decide(&s);
    decided.spent = s.spent;
    return decided;
}
