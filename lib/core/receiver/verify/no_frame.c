/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Hypotheses that name no frame: noise, silence that hides the truth, and an idle transmitter. */
#include "scorer.h"

#include "evidence/reliability.h"
#include "judge/noise_bound.h"
#include "receiver/find/bias.h"
#include "receiver/period.h"

/* Evidence, in nats, for the place where a frame ended: it is tried once, not at every value. */
static const float IN_STEP_PLACE = 14;

/* Credit, in nats, for what the classic receiver would deliver too. */
static const float CLASSIC_CREDIT = 6;

/* Nats by which erasures are doubted more at the end of the input, where every length is tried. */
static const float CUT_OFF = 11;

/* The Es/N0, as a ratio, at which no bit that was heard is wrong; and what that is worth in nats.
 */
static const float SPOTLESS_SNR = 20, SPOTLESS_CREDIT = 6;

/* Nats for an idle transmitter from each sign of one. The next sync word outweighs one sign. */
static const float SIGN_OF_IDLING = 5;

/* How unlikely junk is to come as near to a codeword, in nats. */
static float nats_of(int places, int check_bits, int errors)
{
    return check_bits <= 0 ? 0
                           : (float)fmax(-log(chance_within(places, 255, check_bits, errors)), 0);
}

/* Whether it took erasures to get this far. Only soft bits are erased, never a trellis's. */
static bool used_erasures(const softrs_code *code, softrs_result word)
{
    return word.stage == SOFTRS_STAGE_HARD && 2 * word.corrected > code->r;
}

/* What the parity of one word says against junk. A guarded search has been judged already. */
static float parity_nats(scorer *s, const softrs_decoder *decoder, int word)
{
    const softrs_code *const code = decoder_code(decoder);
    const softrs_result result = s->attempt->words[word];
    if (result.stage != SOFTRS_STAGE_HARD && decoder_guard(decoder) > 0)
        return INFINITY;
    if (!used_erasures(code, result))
        return nats_of(code->n, 8 * code->r, result.corrected);
    int places = code->n, check_bits = 8 * code->r, errors = 0;
    for (int at = 0; at < s->bytes; at++)
        if (frame_index(s->link, at) % word_count(s->link) == word) {
            const hearing heard = hear_decoded(s, at);
            places -= heard.silent == 8;
            check_bits -= heard.silent;
            errors += heard.wrong > 0;
        }
    return nats_of(places, check_bits, errors);
}

void propose_noise(scorer *s)
{
    const candidate *const c = s->candidate;
    const softrs_decoder *const decoder = decoder_for(s->verifier->reader, c->shape);
    float evidence = c->evidence - c->doubt + (c->from_before.in_step ? IN_STEP_PLACE : 0) +
                     (c->classic ? CLASSIC_CREDIT : 0) + (s->has_payload ? check_nats(s->link) : 0);
    for (int word = 0; word < word_count(s->link) && evidence < s->row->prior + MARGIN; word++)
        evidence += parity_nats(s, decoder, word);
    weigh(s, (hypothesis){.lead = -evidence});
}

/*
 * Erasures that use up the parity make a codeword of anything. In a spotless signal only a slip can
 * have made it the wrong one, and that moves the next sync word.
 */
void propose_erasures(scorer *s)
{
    const softrs_decoder *const decoder = decoder_for(s->verifier->reader, s->candidate->shape);
    const bool cut_off = s->candidate->end > s->values.end;
    const bool spotless = !cut_off && s->attempt->snr >= SPOTLESS_SNR;
    const float doubt = cut_off ? CUT_OFF : spotless ? -SPOTLESS_CREDIT : 0;
    for (int word = 0; word < word_count(s->link); word++)
        if (used_erasures(decoder_code(decoder), s->attempt->words[word]))
            weigh(s, (hypothesis){doubt - parity_nats(s, decoder, word), .in_place = !spotless});
}

/*
 * Silence and junk can pass for fill. Any other codeword differs in more bytes than there is
 * parity, and a quarter of those must show. Bits of 0 and 1, given as soft values, are half silent.
 */
void propose_hidden_message(scorer *s)
{
    const int most = 3 * parity_bytes(s->link, s->candidate->shape) / 4;
    if (!s->period && (!s->regular || s->attempt->result.corrected <= most))
        return;
    int unseen = 0;
    for (int at = 0; at < s->bytes; at++) {
        const hearing heard = hear_decoded(s, at);
        unseen += heard.fit <= 0 || 3 * heard.silent > values_a_byte(s->candidate->shape);
    }
    weigh(s, (hypothesis){BYTE_NATS * (float)(unseen - most), .in_place = true});
}

/* A pattern that repeats within 24 bits is a tone, unless it is fill of whole bytes or words. */
static bool is_tone(const scorer *s)
{
    uint64_t bits = 0;
    for (int i = 0; i < 64; i++)
        bits = bits << 1 | (s->body[i / 8 % s->period] >> bit_in_turn(s->link, i % 8) & 1);
    for (int period = 1; period < 24; period++)
        if (!((bits ^ bits << period) >> period))
            return word_count(s->link) % s->period != 0;
    return false;
}

/*
 * The randomiser's sequence is a codeword from any bit on, and so is one byte of fill. So after a
 * slip of some bits, a frame of fill decodes as the sum of two copies of the sequence.
 */
static bool is_shifted_fill(const scorer *s)
{
    enum { PERIOD = 32 };           /* bytes; the sequence repeats one bit sooner */
    enum { COMPARED = 3 * PERIOD }; /* so that a few bytes among zeros cannot pass for it */
    const int from = s->bytes / 4;
    if (!s->candidate->shape.randomised || from + PERIOD + COMPARED > s->bytes)
        return false;
    const uint8_t *const body = s->body + from;
    uint8_t changes[COMPARED];
    for (int at = 0; at < COMPARED; at++)
        changes[at] = body[at] ^ (uint8_t)(body[at + PERIOD - 1] << 7 | body[at + PERIOD] >> 1);
    return shortest_period(changes, COMPARED) &&
           !shortest_period(s->attempt->frame + from, COMPARED);
}

/* Fill is what an offset leaves of a signal that is cut off, or no larger than the offset. */
static bool has_offset(const scorer *s)
{
    return s->candidate->bias != 0 ||
           (s->attempt->result.corrected &&
            bias_at(s->verifier->headers, &s->values, s->candidate->place) != 0);
}

/* Zeros, fill and tones make codewords wherever they start, so their parity says little. */
void propose_idle(scorer *s)
{
    enum { FIRST_BYTES = 4 }; /* in which a message that was cut off, or spliced to fill, shows */
    const candidate *const c = s->candidate;
    int signs = s->regular ? !c->sync.classic && c->sync.evidence < SOLID : is_shifted_fill(s);
    if (s->period) {
        /* Nobody sends the randomiser's sequence, but to test it. */
        bool unusual = s->period > 1 || c->shape.randomised || c->from_before.enclosed;
        for (int at = 0; at < min_int(FIRST_BYTES, s->bytes); at++)
            unusual |= was_overruled(s, at);
        const bool follows = c->from_before.steady && c->sync.classic && !s->head.damaged;
        signs += (unusual && !follows) + 2 * has_offset(s) + 3 * is_tone(s);
    }
    weigh(s, (hypothesis){.lead = SIGN_OF_IDLING * (float)signs});
}
