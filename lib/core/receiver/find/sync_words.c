/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync_words.h"

#include "evidence/fit.h"
#include "evidence/reliability.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static void fill_signal(sync_signal *signal, const headers *h, const tagged_sync_word *m, int phase)
{
    const softrs_link *const link = h->link;
    const line_code on_air =
        h->undone.taps == NO_TAPS ? link->layout.line : (line_code){NO_TAPS, false};
    const bool convolved = link->layout.convolves_sync;
    uint8_t bits[MAX_SYNC_VALUES] = {0}, *end = bits;
    uint32_t line_state = 0;
    convolver state = {.phase = phase};
    for (int i = 0; i < m->count; i++) {
        const unsigned bit = line_encode(on_air, &line_state, m->bits[i]);
        if (convolved)
            end = convolve(&link->layout.convolution, &state, bit, end);
        else
            *end++ = (uint8_t)bit;
    }
    signal->skipped = convolved ? values_of_steps(&link->layout.convolution, phase, MEMORY) : 0;
    signal->count = (int)(end - bits) - signal->skipped;
    const int common = link->header.common_bits;
    signal->common = convolved || !common ? signal->count : common;
    signal->stride = link->header.stride;
    for (int i = 0; i < signal->count; i++)
        signal->signs[i] = (int8_t)(2 * bits[signal->skipped + i] - 1);
}

/*
 * A line code is undone before the comparison, as in the classic receiver, so that an inversion
 * inside the sync word costs only one bit. Behind a convolutional code or QPSK it cannot be.
 */
void headers_init(headers *h, const softrs_link *link)
{
    const bool undoes = !link->layout.convolves_sync && link->layout.modulation == BPSK;
    h->link = link;
    list_length_words(link, &h->lengths);
    h->undone = undoes ? link->layout.line : (line_code){NO_TAPS, false};
    for (int size = 0; size < link->header.size_count; size++)
        for (int phase = 0; phase < link->layout.convolution.period; phase++)
            fill_signal(&h->signals[size + phase], h, &link->header.sync_words[size], phase);
}

/*
 * Multiplies values by the sync word's signs. Returns their agreement, from -count to count, in
 * which a wrong sign costs more than a silent one.
 */
static float compare(const sync_signal *signal, float *values)
{
    int votes = 0, heard = 0;
    for (int i = 0; i < signal->count; i++) {
        values[i] *= (float)signal->signs[i];
        votes += (values[i] > 0) - (values[i] < 0);
        heard += (values[i] > 0) + (values[i] < 0);
    }
    return (float)(votes * abs(votes)) / (float)max_int(heard, 1);
}

/*
 * A transmitter may start its scrambler from zeros at the sync word. This reads the word that way
 * too, in both polarities, and keeps whichever agrees best.
 */
static float try_fresh_scrambler(const headers *h, const sync_signal *signal, float *channel,
                                 float agreement, float *agreeing)
{
    for (int polarity = -1; polarity <= 1; polarity += 2) {
        float fresh[MAX_SYNC_VALUES];
        for (int i = 0; i < line_memory(h->undone); i++)
            channel[i] = (float)-polarity * INFINITY;
        line_decode(h->undone, channel, signal->count, fresh);
        const float fresh_agreement = compare(signal, fresh);
        if ((float)polarity * fresh_agreement > fabsf(agreement)) {
            agreement = fresh_agreement;
            memcpy(agreeing, fresh, (size_t)signal->count * sizeof *fresh);
        }
    }
    return agreement;
}

int read_sync(const headers *h, const stream *s, placement *p, int size, float *agreeing)
{
    const sync_signal *const signal = signal_of(h, size, p->phase);
    float channel[MAX_SYNC_VALUES + 32];
    if (signal->stride == 1)
        read_line(s, moved(*p, signal->skipped), h->undone, signal->count, channel, agreeing);
    else
        for (int i = 0; i < signal->count; i++)
            agreeing[i] = value_at(s, *p, i * signal->stride);
    float agreement = compare(signal, agreeing);
    if (scrambler_can_hide(h, signal))
        agreement = try_fresh_scrambler(h, signal, channel, agreement, agreeing);
    if (agreement < 0 && !ignores_polarity(h->undone)) {
        *p = negated(*p);
        for (int i = 0; i < signal->count; i++)
            agreeing[i] = -agreeing[i];
    }
    return signal->count;
}

/* The fit of the signs alone, which no wild value can spoil. */
static double evidence_of_signs(int right, int wrong)
{
    const double count = right + wrong;
    return right <= wrong
               ? 0
               : right * log(2 * right / count) + (wrong ? wrong * log(2 * wrong / count) : 0);
}

sync_match match_values(const float *agreeing, int count, float least)
{
    double sum = 0, size = 0, energy = 0;
    int right = 0, wrong = 0;
    for (int i = 0; i < count; i++) {
        const double value = at_most(magnitude(agreeing[i]), FLT_MAX);
        sum += copysign(value, agreeing[i]);
        size += value;
        energy += value * value;
        right += agreeing[i] > 0;
        wrong += agreeing[i] < 0;
    }
    const int heard = right + wrong;
    if (!heard)
        return (sync_match){0};
    const double mean = sum / heard, variance = energy / heard - mean * mean;
    sync_match match = {
        .gain = fmax(2 * mean / fmax(variance, 1e-3 * mean * mean), LEAST_GAIN * heard / size)};
    /*
     * Neither fit can be much above half the squared correlation over the variance, so each is
     * worked out only if that reaches `least`.
     */
    const int lead = right - wrong;
    if ((float)(lead * abs(lead)) >= least * (float)heard)
        match.evidence = (float)evidence_of_signs(right, wrong);
    if (mean > 0 && heard * mean * mean >= 2 * least * variance) {
        float fit = 0;
        for (int i = 0; i < count; i++)
            fit += bit_fit(ratio_of(agreeing[i], match.gain, SUREST_BIT));
        match.evidence = fmaxf(match.evidence, fit);
    }
    return match;
}

/* A slicer makes all silent values 0, or all 1, so about half of them come out right. */
static bool is_within_tolerance(const headers *h, const sync_signal *signal, const float *agreeing)
{
    int wrong = 0, silent[2] = {0, 0};
    for (int i = 0; i < signal->common; i++) {
        wrong += agreeing[i] < 0;
        silent[signal->signs[i] > 0] += magnitude(agreeing[i]) == 0;
    }
    return wrong + min_int(silent[0], silent[1]) <= h->link->header.sync_errors;
}

/*
 * The evidence of the longest run of right signs at either end. Viterbi's decoder, and so the
 * classic receiver, can find a sync word whose other end is lost in a burst.
 */
static float evidence_of_ends(const float *agreeing, int count)
{
    /* The cost of that burst, in nats. */
    const float burst = 4.5F;
    int first = 0, last = 0;
    while (first < count && agreeing[first] > 0)
        first++;
    while (last < count && agreeing[count - 1 - last] > 0)
        last++;
    return BIT_NATS * (float)max_int(first, last) - burst;
}

/*
 * The evidence where errors come in pairs. The running XOR of the bits then has half as many, and
 * can have either polarity.
 */
static float evidence_of_pairs(const stream *s, placement p, const float *agreeing, int count,
                               float least)
{
    float costs[MAX_SYNC_VALUES], sum = 0;
    if (!read_pair_costs(s, p, count, costs))
        return 0;
    bool wrong = false;
    for (int i = 0; i < count; i++) {
        wrong ^= agreeing[i] < 0;
        costs[i] = wrong ? -magnitude(costs[i]) : magnitude(costs[i]);
        sum += costs[i];
    }
    for (int i = 0; sum < 0 && i < count; i++)
        costs[i] = -costs[i];
    return match_values(costs, count, least).evidence - BIT_NATS;
}

sync_match match_sync(const headers *h, const stream *s, placement *p, int size, float least,
                      float *agreeing)
{
    const int count = read_sync(h, s, p, size, agreeing);
    sync_match match = match_values(agreeing, count, least);
    if (h->link->layout.convolves_sync)
        match.evidence = fmaxf(match.evidence, evidence_of_ends(agreeing, count));
    const sync_signal *const signal = signal_of(h, size, p->phase);
    if (s->pair_costs && h->undone.taps == NO_TAPS && signal->stride == 1)
        match.evidence = fmaxf(match.evidence, evidence_of_pairs(s, moved(*p, signal->skipped),
                                                                 agreeing, count, least));
    match.classic = is_within_tolerance(h, signal, agreeing);
    return match;
}
