/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Proposes the hypotheses that name no other frame: noise, a miscorrection, silence that hides the
 * message, and an idle transmitter.
 */
#include "scorer.h"

#include "judge/noise_bound.h"
#include "receiver/find/bias.h"
#include "receiver/period.h"

/*
 * The evidence against noise, in nats, of starting where a frame ended. That place is tried once a
 * frame, and not at every value.
 */
static const float IN_STEP_PLACE = 14;

/* The nats that a frame is given against noise if the classic receiver would try it too. */
static const float CLASSIC_CREDIT = 6;

/*
 * The nats against a frame whose end is erased by the end of the input. Every length that was
 * guessed is tried there, with most of its parity erased.
 */
static const float CUT_OFF = 11;

/* The nats that each sign of an idle transmitter counts for. The next sync word outweighs one. */
static const float SIGN_OF_IDLING = 5;

/* The Es/N0, as a ratio, from which on no bit is wrong unless it is silent. */
static const float CLEAN_SNR = 20;

/* The nats that so clean a signal adds to a word that was decoded with erasures. */
static const float CLEAN_CREDIT = 6;

/* Whether hard decoding passed its radius, which takes erasures. Viterbi's output has none. */
static bool used_erasures(const softrs_code *code, softrs_result word)
{
    return word.stage == SOFTRS_STAGE_HARD && 2 * word.corrected > code->r;
}

/*
 * The evidence of one word's parity against junk, in nats. The result of a search has passed the
 * guard already.
 */
static float parity_nats(scorer *s, const softrs_decoder *decoder, int word)
{
    const softrs_code *const code = decoder_code(decoder);
    const softrs_result result = s->attempt->words[word];
    if (result.stage != SOFTRS_STAGE_HARD && decoder_guard(decoder) > 0)
        return code->r < AMPLE_PARITY ? (float)-log(decoder_guard(decoder)) : INFINITY;
    const bool erased = used_erasures(code, result);
    int places = code->n, check_bits = 8 * code->r, errors = erased ? 0 : result.corrected;
    for (int index = word; erased && index < s->bytes; index += s->depth) {
        const byte_fit fitted = fit_decoded_byte(s, sent_index(s->link, index));
        places -= fitted.silent == 8;
        check_bits -= fitted.silent;
        errors += fitted.wrong > 0;
    }
    return (float)fmax(-log(chance_within(places, 255, check_bits, errors)), 0);
}

void propose_noise(scorer *s)
{
    const candidate *const c = s->candidate;
    const softrs_decoder *const decoder = decoder_for(s->verifier->frame_decoder, c->shape);
    float evidence = net_evidence(c) + (c->from_before.in_step ? IN_STEP_PLACE : 0) +
                     (c->classic ? CLASSIC_CREDIT : 0) +
                     (s->attempt->has_payload ? BIT_NATS * (float)s->link->payload.check_bits : 0);
    for (int word = 0; word < s->depth && evidence < s->kind->prior + MARGIN; word++)
        evidence += parity_nats(s, decoder, word);
    weigh(s, (hypothesis){.lead = -evidence - s->attempt->support.fit});
}

void propose_miscorrection(scorer *s)
{
    weigh(s, (hypothesis){-s->attempt->support.lead, .in_place = true});
}

/*
 * Erasures that use up the parity make a codeword of anything. In a clean signal only a slip can
 * have made it the wrong one, and a slip moves the next sync word.
 */
void propose_erasures(scorer *s)
{
    const softrs_decoder *const decoder =
        decoder_for(s->verifier->frame_decoder, s->candidate->shape);
    const bool cut_off = s->candidate->end > s->values.end;
    const bool clean = !cut_off && s->attempt->snr >= CLEAN_SNR;
    const float prior = cut_off ? CUT_OFF : clean ? -CLEAN_CREDIT : 0;
    for (int word = 0; word < s->depth; word++)
        if (used_erasures(decoder_code(decoder), s->attempt->words[word]))
            weigh(s, (hypothesis){prior - parity_nats(s, decoder, word), .in_place = !clean});
}

/*
 * Silence and junk can pass for fill. Any other codeword differs from the fill in more bytes than
 * there is parity, and a quarter of that many must be sure to show. A byte with over a third of its
 * values silent is unseen too, as when bits of 0 and 1 are given as soft values.
 */
void propose_hidden_message(scorer *s)
{
    const int most = 3 * parity_bytes(s->link, s->candidate->shape) / 4;
    if (!s->period && (!s->regular || s->attempt->result.corrected <= most))
        return;
    int unseen = 0;
    for (int at = 0; at < s->bytes; at++) {
        const byte_fit fitted = fit_decoded_byte(s, at);
        unseen += fitted.fit <= 0 || 3 * fitted.silent > values_a_byte(s->candidate->shape);
    }
    weigh(s, (hypothesis){BYTE_NATS * (float)(unseen - most), .in_place = true});
}

/*
 * Whether the fill depends on the bias. A DC offset on a signal that has stopped or shrunk reads as
 * fill with the bias taken away or left in, but not both ways.
 */
static bool is_left_by_offset(scorer *s)
{
    scorer other = *s;
    other.values.bias =
        s->values.bias != 0 ? 0 : bias_at(s->verifier->headers, &s->values, s->candidate->place);
    float fit = 0;
    for (int at = 0; other.values.bias != s->values.bias && at < s->bytes; at += s->bytes / 16 + 1)
        fit += own_fit(&other, s->attempt->ending, at);
    s->spent = other.spent;
    return fit < 0;
}

/* Zeros, fill and tones make codewords wherever they start, so their parity says little. */
void propose_idle(scorer *s)
{
    /*
     * A message that was cut off, or spliced to fill, shows as corrections in so many first bytes.
     */
    enum { FIRST_BYTES = 4 };
    const candidate *const c = s->candidate;
    const uint8_t *const body = s->verifier->body;
    const bool randomised = c->shape.randomised; /* a body that repeats despite this is unusual */
    const bool faint = !c->sync.classic && c->sync.evidence < SOLID_SYNC;
    const bool follows = c->from_before.steady && c->sync.classic && !s->head.damaged;
    const bool unusual = s->period > 1 || (s->period && (randomised || c->from_before.enclosed));
    bool overruled = false;
    const int first = s->period || (s->regular && faint) ? min_int(FIRST_BYTES, s->bytes) : 0;
    for (int at = 0; at < first; at++)
        overruled |= was_overruled(s, at);
    int signs = s->regular ? faint + (follows ? 0 : unusual + overruled)
                           : randomised && is_shifted_fill(body, s->attempt->frame, s->bytes);
    const bool tone = s->period > 1 && (randomised || is_tone(s->link, body, s->period));
    signs += 2 * (tone || (s->period && is_left_by_offset(s))); /* no sync word outweighs two */
    weigh(s, (hypothesis){.lead = SIGN_OF_IDLING * (float)signs});
}
