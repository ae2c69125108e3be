/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Measures how well given bytes, as sent, explain the signal. Each byte is scaled on its own, so a
 * step in gain does not matter.
 */
#include "scorer.h"

#include "evidence/reliability.h"

#include <float.h>

/* The cost in nats of each byte of a burst after its first, and the cap on a whole burst's cost. */
static const float LONGER_BURST = 0.4F, LONGEST_BURST = 6;

/*
 * The cap on the fit of a byte that repeats the one before, in nats. Such runs are common, in
 * payloads and between frames, so predicting one proves little.
 */
static const float RUN_FIT = 1.4F;

/*
 * The cap on any byte's fit, in nats. Junk behind a convolutional code is often other bytes,
 * encoded, and one in 256 of those fits.
 */
static const float MOST_BYTE_FIT = 6.5F;

/*
 * An edge ends where consecutive bytes have fitted by this many nats. Junk does once in 10^9 bytes.
 */
static const float EDGE_FIT = 20;

/*
 * Writes the values of one byte, each times the sign that it should have, and returns their count.
 * `both` has that byte in its low 8 bits, and the byte before above them.
 */
static int read_byte(const scorer *s, placement p, int at, unsigned both, float *agreeing)
{
    const softrs_link *const link = s->link;
    const shape sh = s->candidate->shape;
    const placement first = byte_place(link, sh, p, at);
    if (!sh.convolved) {
        float scratch[8 + 32];
        read_line(&s->values, first, link->layout.line, 8, scratch, agreeing);
        for (int nth = 0; nth < 8; nth++)
            agreeing[nth] *= (float)(2 * (int)(both >> nth_sent_bit(link, nth) & 1) - 1);
        return 8;
    }
    convolver encoder = {.phase = later_by(link, sh, p, header_bits(link, sh) + 8 * at).phase};
    uint32_t line_state = 0;
    uint8_t bits[16], *end = bits;
    for (int nth = 0; nth < 16; nth++) {
        const unsigned bit = both >> (8 - nth / 8 * 8 + nth_sent_bit(link, nth % 8)) & 1;
        const unsigned input = line_encode(link->layout.line, &line_state, bit);
        if (nth < 8)
            encoder.inputs = line_state;
        else
            end = convolve(&link->layout.convolution, &encoder, input, end);
    }
    const int count = (int)(end - bits);
    if (!link->layout.interleaver_size)
        read_values(&s->values, first, count, agreeing);
    for (int i = 0; link->layout.interleaver_size && i < count; i++)
        agreeing[i] = value_at(&s->values, p, link->layout.places[16 * at + i]);
    for (int i = 0; i < count; i++)
        agreeing[i] *= (float)(2 * bits[i] - 1);
    return count;
}

static double gain_at(const scorer *s, double level)
{
    return fmax(4 * s->attempt->snr, LEAST_GAIN) / level;
}

byte_fit fit_byte(scorer *s, const hypothesis *h, int i, placement p, int at)
{
    const unsigned before = i ? byte_of(s, h, i - 1) : byte_before_body(s->link),
                   byte = byte_of(s, h, i);
    float agreeing[16], fit = 0, inverted = 0;
    const int count = read_byte(s, p, at, before << 8 | byte, agreeing);
    byte_fit fitted = {-BURST_COST, silent_bits(agreeing, count), 0};
    s->spent += (work)VALUE_WORK * count;
    const int64_t end =
        s->candidate->end + (at + 1 - s->bytes) * values_a_byte(s->candidate->shape);
    if (s->can_wait && at >= s->bytes && end > s->values.end)
        return (byte_fit){.fit = byte == before ? RUN_FIT : BYTE_NATS};
    if (fitted.silent == count)
        return fitted;
    double size = 0;
    for (int j = 0; j < count; j++)
        size += at_most(magnitude(agreeing[j]), FLT_MAX);
    const double gain = gain_at(s, size / (count - fitted.silent));
    for (int j = 0; j < count; j++) {
        const float ratio = ratio_of(agreeing[j], gain, SUREST_BIT);
        fit += bit_fit(ratio);
        inverted += bit_fit(ratio) - ratio;
        fitted.wrong += ratio < 0;
    }
    if (s->candidate->shape.convolved && ignores_polarity(s->link->layout.line))
        fit = fmaxf(fit, inverted) - BIT_NATS; /* earlier bits set the sign */
    fitted.fit = fmaxf(fminf(fit, byte == before ? RUN_FIT : MOST_BYTE_FIT), -BURST_COST);
    return fitted;
}

byte_fit fit_decoded_byte(scorer *s, int at)
{
    const placement p = at < s->attempt->slip_at ? s->candidate->place : s->attempt->ending;
    return fit_byte(s, &(hypothesis){.bytes = s->bytes}, at, p, at);
}

float own_fit(scorer *s, placement p, int at)
{
    return fit_byte(s, &(hypothesis){.bytes = s->bytes}, at, p, at).fit;
}

float extend(running_fit *c, float fit)
{
    c->in_burst = fmaxf(c->best - BURST_COST, c->in_burst - LONGER_BURST);
    c->in_long_burst = fmaxf(c->best - LONGEST_BURST, c->in_long_burst);
    return c->best = fmaxf(c->best + fit, fmaxf(c->in_burst, c->in_long_burst));
}

/*
 * An edge is at most as long as the parity, since no more bytes can have been corrected, and some
 * bytes more in which to reach EDGE_FIT.
 */
edge measure_edge(scorer *s, placement p, int direction)
{
    const int most =
        min_int(parity_bytes(s->link, s->candidate->shape) + (int)EDGE_FIT, s->bytes / 2);
    edge e = {p, 0, false};
    for (float sum = 0; sum < EDGE_FIT && e.bytes < most; e.bytes++) {
        const float fit = own_fit(s, p, direction > 0 ? e.bytes : s->bytes - 1 - e.bytes);
        /* A run of equal bytes at the start can hide a splice, so it does not count. */
        const bool in_run = direction > 0 && e.bytes &&
                            s->verifier->body[e.bytes] == s->verifier->body[e.bytes - 1];
        e.damaged |= fit < RUN_FIT;
        sum = fit < 0 ? 0 : in_run ? sum : sum + fit;
    }
    return e;
}

float inverted_header_fit(scorer *s)
{
    const candidate *const c = s->candidate;
    float agreeing[MAX_SYNC_VALUES], sum = 0, best = 0;
    placement seen = c->place;
    const int count = read_sync(s->verifier->headers, &s->values, &seen, c->shape.size, agreeing);
    const double gain =
        (same_polarity(seen, c->place) ? -1 : 1) * gain_at(s, typical_magnitude(agreeing, count));
    for (int i = count - 1; i >= 0; i--) {
        sum += bit_fit(ratio_of(agreeing[i], gain, SUREST_BIT));
        best = sum > best ? sum : best;
    }
    return best + fminf(best, BURST_COST);
}

/* An input that ends just where the frame does counts as much as a sync word there. */
float next_sync_fit(scorer *s, placement p, int bytes, int64_t *needs)
{
    const float by_chance = 2; /* the evidence of junk is mostly under this many nats */
    const shape sh = resized(s->candidate->shape, bytes);
    const placement next = after_frame(s->link, sh, p);
    const sync_signal *const signal = signal_of(s->verifier->headers, sh.size, next.phase);
    *needs =
        later_of(*needs, end_of_values(next, signal->skipped + signal->common * signal->stride));
    if (!s->can_wait && first_value(next) == s->values.end)
        return MOST_NEXT_SYNC;
    float agreeing[MAX_SYNC_VALUES];
    placement seen = next;
    s->spent +=
        (work)VALUE_WORK * read_sync(s->verifier->headers, &s->values, &seen, sh.size, agreeing);
    const float evidence = match_values(agreeing, signal->common, by_chance).evidence;
    return reads_alike(s->link, seen, next) ? fminf(fmaxf(evidence - by_chance, 0), MOST_NEXT_SYNC)
                                            : 0;
}
