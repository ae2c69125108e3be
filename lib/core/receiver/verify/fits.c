/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fits.h"

#include "evidence/reliability.h"

#include <float.h>

/*
 * A lost sync word. In a strong signal, junk then passes for one once in 10^6 tries or less. A
 * weak signal gives true ones less evidence, so the cost falls by a nat for each decibel.
 */
static const float LOST_SYNC = 10.5F, LOST_WEAK_SYNC = 7, WEAKEST_DB = -1.5F;

/*
 * What speaks for a start: the usual polarity; and the classic test, which no next sync outweighs.
 */
static const float USUAL_POLARITY = 3, CLASSIC_SYNC = 9.5F;

/* However long a sync word is, it can be that of a frame that was cut off, so it says no more. */
static const float STRAY_SYNC = 15;

/* Runs of one byte are common, in payloads and between frames, so foretelling one says little. */
static const float RUN_FIT = 1.4F;

/* Junk behind a convolutional code is often other bytes, encoded, and 1 in 256 of those fit. */
static const float MOST_BYTE_FIT = 6.5F;

/* Junk gets this far once in 10^9 bytes. */
static const float SURELY_EXPLAINED = 20;

/* Of fitting one value, with its share of all else that Verify does. */
enum { VALUE_WORK = 15 };

unsigned byte_before_body(const softrs_link *link)
{
    const marker *const m = link->header.markers;
    unsigned byte = 0;
    for (int i = m->count - 8; link->layout.convolves_markers && i < m->count; i++)
        byte = byte << 1 | m->bits[i];
    return byte;
}

/* The values of a byte, each times the sign that it should have. Returns their count. */
static int read_convolved(const trial *t, placement p, int at, unsigned both, float *agreeing)
{
    const softrs_link *const link = t->link;
    const shape s = t->candidate->shape;
    convolver encoder = {
        .phase = phase_after(&link->layout.convolution, p.phase, header_bits(link, s) + 8 * at)};
    uint32_t line_state = 0;
    uint8_t bits[16], *end = bits;
    for (int bit = 15; bit >= 0; bit--) {
        const unsigned input = line_encode(link->layout.line, &line_state, both >> bit & 1);
        if (bit >= 8)
            encoder.inputs = line_state;
        else
            end = convolve(&link->layout.convolution, &encoder, input, end);
    }
    const int first = values_to_byte(link, s, p.phase, at);
    if (!link->layout.spread)
        read_values(&t->values, moved(p, first), (int)(end - bits), agreeing);
    for (int i = 0; i < end - bits; i++) {
        if (link->layout.spread)
            agreeing[i] = value_at(&t->values, p, link->layout.places[16 * at + i]);
        agreeing[i] *= bits[i] ? 1.0F : -1.0F;
    }
    return (int)(end - bits);
}

static int read_plain(const trial *t, placement p, int at, unsigned byte, float *agreeing)
{
    float scratch[8 + 32];
    read_line(&t->values, moved(p, header_bits(t->link, t->candidate->shape) + 8 * at),
              t->link->layout.line, 8, scratch, agreeing);
    for (int turn = 0; turn < 8; turn++)
        agreeing[turn] *= byte >> bit_in_turn(t->link, turn) & 1 ? 1.0F : -1.0F;
    return 8;
}

static float fit_at_gain(const float *agreeing, int count, double gain)
{
    float fit = 0;
    for (int i = 0; i < count; i++)
        fit += bit_fit(ratio_of(agreeing[i], gain, SUREST_BIT));
    return fit;
}

float byte_fit(const trial *t, placement p, int at, unsigned before, unsigned byte)
{
    const bool convolved = t->candidate->shape.convolved;
    float agreeing[16];
    const int count = convolved ? read_convolved(t, p, at, before << 8 | byte, agreeing)
                                : read_plain(t, p, at, byte, agreeing);
    *t->spent += (work)VALUE_WORK * count;
    double size = 0;
    int heard = 0;
    for (int i = 0; i < count; i++) {
        size += fminf(magnitude(agreeing[i]), FLT_MAX);
        heard += magnitude(agreeing[i]) > 0;
    }
    const double gain = heard ? fmax(4 * t->attempt->snr, LEAST_GAIN) * heard / size : 0;
    float fit = fit_at_gain(agreeing, count, gain);
    if (convolved && ignores_polarity(t->link->layout.line) &&
        heard) /* earlier bits set the sign */
        fit = fmaxf(fit, fit_at_gain(agreeing, count, -gain)) - BIT_NATS;
    return fmaxf(fminf(fit, byte == before ? RUN_FIT : MOST_BYTE_FIT), -BURST);
}

float own_fit(const trial *t, placement p, int at)
{
    return byte_fit(t, p, at, at ? t->body[at - 1] : byte_before_body(t->link), t->body[at]);
}

float decoded_fit(const trial *t, int at)
{
    return own_fit(t, at < t->attempt->slip_at ? t->candidate->place : t->attempt->ending, at);
}

float extend(chain *c, float fit)
{
    c->in_burst = fmaxf(c->best - BURST, c->in_burst - LONGER_BURST);
    c->in_long_burst = fmaxf(c->best - LONGEST_BURST, c->in_long_burst);
    return c->best = fmaxf(c->best + fit, fmaxf(c->in_burst, c->in_long_burst));
}

/* A code corrects no more bytes than it has parity, and a few runs make the rest of the way. */
edge measure_edge(const trial *t, placement p, int direction)
{
    const shape s = t->candidate->shape;
    const int most = min_int(parity_bytes(t->link, s) + (int)SURELY_EXPLAINED, s.bytes / 2);
    edge found = {0, false};
    for (float sum = 0; sum < SURELY_EXPLAINED && found.bytes < most; found.bytes++) {
        const float fit = own_fit(t, p, direction > 0 ? found.bytes : s.bytes - 1 - found.bytes);
        found.damaged |= fit < RUN_FIT;
        /* A run at the start can hide a splice. */
        const bool in_run =
            direction > 0 && found.bytes && t->body[found.bytes] == t->body[found.bytes - 1];
        sum = fit < 0 ? 0 : in_run ? sum : sum + fit;
    }
    return found;
}

float turned_header_fit(const trial *t)
{
    const candidate *const c = t->candidate;
    float agreeing[MAX_SYNC_VALUES], sum = 0, best = 0;
    placement seen = c->place;
    const int count = read_sync(t->headers, &t->values, &seen, c->shape.size, agreeing);
    const double gain = (same_polarity(seen, c->place) ? -1 : 1) *
                        fmax(4 * t->attempt->snr, LEAST_GAIN) / typical_magnitude(agreeing, count);
    for (int i = count - 1; i >= 0; i--)
        best = fmaxf(best, sum += bit_fit(ratio_of(agreeing[i], gain, SUREST_BIT)));
    return best + fminf(best, BURST);
}

float start_score(const trial *t, sync_match m, placement p)
{
    const candidate *const c = t->candidate;
    const bool usual = ignores_polarity(t->link->layout.line) || same_polarity(p, upright_at(0)) ||
                       (c->from_before.same_polarity && same_polarity(p, c->place));
    const float decibels = 10 * log10f((float)t->attempt->snr + 1e-3F);
    const float lost = fminf(LOST_WEAK_SYNC + fmaxf(decibels - WEAKEST_DB, 0), LOST_SYNC);
    const float score = fmaxf(m.evidence + (usual ? USUAL_POLARITY : 0) - lost, 0);
    return fminf(m.classic ? fmaxf(score, CLASSIC_SYNC) : score, STRAY_SYNC);
}

float next_sync_score(const trial *t, placement p, int bytes, int64_t *needs)
{
    const float by_chance = 2; /* which the evidence of junk mostly stays under */
    shape s = t->candidate->shape;
    s.bytes = bytes;
    const placement next = after_frame(t->link, s, p);
    const sync_signal *const signal = signal_of(t->headers, s.size, next.phase);
    *needs =
        later_of(*needs, end_of_values(next, signal->skipped + signal->common * signal->stride));
    float agreeing[MAX_SYNC_VALUES];
    placement seen = next;
    read_sync(t->headers, &t->values, &seen, s.size, agreeing);
    const float evidence = match_values(agreeing, signal->common, by_chance).evidence;
    return reads_alike(t->link, seen, next) ? fminf(fmaxf(evidence - by_chance, 0), NEXT_SYNC) : 0;
}
