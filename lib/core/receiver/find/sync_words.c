/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync_words.h"

#include "evidence/reliability.h"
#include "receiver/fit.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* The squared mean magnitude over the mean square: 0.64 in noise, and over this above 6 dB. */
static const double EVEN_MAGNITUDES = 0.86;

/* Times the mean magnitude, the gain of the weakest signal that any link decodes. */
static const double LEAST_GAIN = 2;

static void fill_signal(marker_signal *signal, const marker_table *table, const marker *m,
                        int phase)
{
    const softrs_link *const link = table->link;
    const line_code on_air =
        table->undone.taps == NO_TAPS ? link->line : (line_code){NO_TAPS, false};
    const bool convolved = convolves_markers(link);
    uint8_t bits[MAX_MARKER_VALUES] = {0}, *end = bits;
    uint32_t line_state = 0;
    convolver state = {.phase = phase};
    for (int i = 0; i < m->count; i++) {
        const unsigned bit = line_encode(on_air, &line_state, m->bits[i]);
        if (convolved)
            end = convolve(&link->convolution, &state, bit, end);
        else
            *end++ = (uint8_t)bit;
    }
    signal->skipped = convolved ? values_of_steps(&link->convolution, phase, MEMORY) : 0;
    signal->count = (int)(end - bits) - signal->skipped;
    signal->stride = max_int(link->row.block.columns, 1);
    for (int i = 0; i < signal->count; i++)
        signal->signs[i] = (int8_t)(2 * bits[signal->skipped + i] - 1);
}

/*
 * A line code is undone first where it can be, as the classic receiver does, so that a turn of the
 * carrier inside the marker costs one bit. Behind a convolutional code or QPSK it cannot be.
 */
void marker_table_init(marker_table *table, const softrs_link *link)
{
    const bool undoes = !convolves_markers(link) && link->row.modulation == BPSK;
    table->link = link;
    table->undone = undoes ? link->line : (line_code){NO_TAPS, false};
    for (int size = 0; size < link->size_count; size++)
        for (int phase = 0; phase < link->convolution.period; phase++)
            fill_signal(&table->signals[size + phase], table, &link->markers[size], phase);
}

void read_line(const stream *s, placement p, line_code code, int count, float *scratch, float *soft)
{
    if (code.taps == NO_TAPS) {
        read_values(s, p, count, soft);
        return;
    }
    read_values(s, moved(p, -line_memory(code)), count + line_memory(code), scratch);
    line_decode(code, scratch, count, soft);
}

/* Multiplies values by the marker's signs. Returns by how many more agree than disagree. */
static int compare(const marker_signal *signal, float *values)
{
    int votes = 0;
    for (int i = 0; i < signal->count; i++) {
        values[i] *= (float)signal->signs[i];
        votes += (values[i] > 0) - (values[i] < 0);
    }
    return votes;
}

/* A scrambler that starts with the marker has zeros in it, and not what came before on the air. */
static int try_fresh_scrambler(const marker_table *table, const marker_signal *signal,
                               float *channel, int votes, float *agreeing)
{
    for (int polarity = -1; polarity <= 1; polarity += 2) {
        float fresh[MAX_MARKER_VALUES];
        for (int i = 0; i < line_memory(table->undone); i++)
            channel[i] = (float)-polarity * INFINITY;
        line_decode(table->undone, channel, signal->count, fresh);
        const int fresh_votes = compare(signal, fresh);
        if (polarity * fresh_votes > abs(votes)) {
            votes = fresh_votes;
            memcpy(agreeing, fresh, (size_t)signal->count * sizeof *fresh);
        }
    }
    return votes;
}

int read_marker(const marker_table *table, const stream *s, placement *p, int size, float *agreeing)
{
    const marker_signal *const signal = signal_of(table, size, p->phase);
    float channel[MAX_MARKER_VALUES + 32];
    if (signal->stride == 1)
        read_line(s, moved(*p, signal->skipped), table->undone, signal->count, channel, agreeing);
    else
        for (int i = 0; i < signal->count; i++)
            agreeing[i] = value_at(s, *p, i * signal->stride);
    int votes = compare(signal, agreeing);
    if (scrambler_can_hide(table, signal))
        votes = try_fresh_scrambler(table, signal, channel, votes, agreeing);
    if (votes < 0 && !ignores_polarity(table->undone)) {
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

marker_match match_values(const float *agreeing, int count, int classic_errors, float least)
{
    double sum = 0, size = 0, energy = 0;
    int right = 0, wrong = 0;
    for (int i = 0; i < count; i++) {
        const double value = magnitude(agreeing[i]) < FLT_MAX ? magnitude(agreeing[i]) : FLT_MAX;
        sum += agreeing[i] < 0 ? -value : value;
        size += value;
        energy += value * value;
        right += agreeing[i] > 0;
        wrong += agreeing[i] < 0;
    }
    const int heard = right + wrong;
    if (!heard)
        return (marker_match){0};
    const double mean = sum / heard, variance = energy / heard - mean * mean;
    marker_match match = {
        .gain = fmax(2 * mean / fmax(variance, 1e-3 * mean * mean), LEAST_GAIN * heard / size),
        .classic = count - right <= classic_errors,
        .even = size * size >= EVEN_MAGNITUDES * heard * energy};
    /* Neither fit is much above half the squared correlation over the variance left. */
    const int lead = right - wrong;
    if ((float)(lead * abs(lead)) >= least * (float)heard)
        match.evidence = (float)evidence_of_signs(right, wrong);
    if (mean > 0 && heard * mean * mean >= 2 * least * variance) {
        float fit = 0;
        for (int i = 0; i < count; i++)
            fit += bit_fit(ratio_of(agreeing[i], match.gain));
        match.evidence = fmaxf(match.evidence, fit);
    }
    return match;
}

marker_match match_marker(const marker_table *table, const stream *s, placement *p, int size,
                          float least)
{
    float agreeing[MAX_MARKER_VALUES];
    const int count = read_marker(table, s, p, size, agreeing);
    return match_values(agreeing, count, table->link->row.marker_errors, least);
}
