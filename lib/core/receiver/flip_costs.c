/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "flip_costs.h"

#include "evidence/fit.h"
#include "evidence/reliability.h"

/*
 * A typical value is given a log-likelihood ratio of at least this many nats. That is a signal with
 * one bit in 25 wrong, and no code with little parity works on a weaker one.
 */
static const double LEAST_USEFUL_GAIN = 6;

/* The extra cost in nats of one wrong bit, where errors come in pairs. It takes a phase slip. */
static const float LONE_ERROR = 3;

/* The cap on the cost of one flip, in nats. */
static const float MOST_FLIP_COST = 30;

/*
 * A value over this many times its byte's mean magnitude is a click, or lies on the other side of a
 * step in gain.
 */
static const float OUTLIER = 2.5F;

/* The mean magnitude of a byte's eight values, without outliers. */
static float level_of(const float *byte)
{
    float mean = 0, sum = 0;
    int count = 0;
    for (int i = 0; i < 8; i++)
        mean += magnitude(byte[i]) / 8;
    for (int i = 0; i < 8; i++) {
        sum += magnitude(byte[i]) <= OUTLIER * mean ? magnitude(byte[i]) : 0;
        count += magnitude(byte[i]) <= OUTLIER * mean;
    }
    return sum / (float)max_int(count, 1);
}

/*
 * Small values mostly come from a fade, and rightly count for little. But if the weak bytes'
 * magnitudes are as even as a clean signal's, the gain has stepped, and every byte is scaled to one
 * level.
 */
static void undo_gain_step(float *values, int count)
{
    /* A byte is weak if the strongest has over this many times its level. */
    const float step = 3;
    /* A byte is even if its mean square over its squared mean is under this. Noise has 1.5. */
    const float most_uneven = 1.25F;
    float levels[MAX_N], levelled[MAX_BITS], strongest = 0;
    int weak = 0, even = 0;
    for (int j = 0; j < count / 8; j++) {
        levels[j] = level_of(values + 8 * j);
        strongest = levels[j] > strongest ? levels[j] : strongest;
    }
    for (int j = 0; j < count / 8; j++) {
        const bool heard = isnormal(levels[j]), is_weak = heard && step * levels[j] < strongest;
        float squares = 0;
        for (int i = 8 * j; i < 8 * j + 8; i++) {
            levelled[i] = ratio_of(values[i], heard ? 1.0 / levels[j] : 1, OUTLIER);
            squares += levelled[i] * levelled[i];
        }
        weak += is_weak;
        even += is_weak && squares < 8 * most_uneven;
    }
    if (even > 1 && 3 * even >= 2 * weak) /* the byte with the step in it is uneven */
        memcpy(values, levelled, (size_t)count * sizeof *values);
}

static void to_costs(float *values, int count, int gain_count, float extra)
{
    undo_gain_step(values, count);
    const double gain = fmax(estimate_gain(values, gain_count),
                             LEAST_USEFUL_GAIN / typical_magnitude(values, gain_count));
    for (int i = 0; i < count; i++)
        values[i] = fabsf(ratio_of(values[i], gain, MOST_FLIP_COST)) + extra;
}

void read_flip_costs(flip_costs *f, const softrs_link *link, const stream *s, placement p,
                     int count, int step, int gain_count)
{
    float scratch[MAX_BITS + 32];
    f->paired = link->layout.line.taps == NO_TAPS;
    for (int at = 0, run = step == 1 ? 8 * count : 8; at < 8 * count; at += run) {
        read_line(s, moved(p, at * step), link->layout.line, run, scratch, f->single + at);
        f->paired = f->paired && read_pair_costs(s, moved(p, at * step), run, f->pair + at);
    }
    for (int i = 0; i < 8 * count; i++)
        f->signs[i / 8] = (uint8_t)((i % 8 ? f->signs[i / 8] << 1 : 0) | (f->single[i] > 0));
    to_costs(f->single, 8 * count, 8 * gain_count, f->paired ? LONE_ERROR : 0);
    if (f->paired)
        to_costs(f->pair, 8 * count, 8 * gain_count, 0);
}

/* Viterbi's algorithm with two states: `odd` if the pair before flips this bit, else `even`. */
float cost_of_flips(const flip_costs *f, int first, int count, const uint8_t *sent)
{
    float even = 0, odd = INFINITY;
    for (int j = first; j < first + count; j++) {
        const unsigned wrong = f->signs[j] ^ sent[j - first];
        const float as_junk = even + JUNK_BYTE_COST;
        for (int i = 8 * j; (wrong || odd < as_junk) && i < 8 * j + 8; i++) {
            const bool is_wrong = wrong >> (7 - i % 8) & 1;
            const float kept = is_wrong ? odd : even, changed = is_wrong ? even : odd;
            even = fminf(kept, changed + f->single[i]);
            odd = f->paired ? fminf(changed, kept + f->single[i]) + f->pair[i] : INFINITY;
        }
        odd = wrong || odd < as_junk ? odd : INFINITY;
        even = fminf(even, as_junk);
    }
    return fminf(even, odd);
}

float entropy_of_flips(const flip_costs *f, int first, int count)
{
    float sum = JUNK_BYTES * (float)count;
    for (int i = 8 * first; i < 8 * (first + count); i++)
        sum += BIT_NATS - bit_fit(f->single[i]) + (f->paired ? BIT_NATS - bit_fit(f->pair[i]) : 0);
    return fminf(sum, BYTE_NATS * (float)count);
}

float fit_of_bytes(const flip_costs *f, int first, int count, const uint8_t *sent)
{
    return BYTE_NATS * (float)count - cost_of_flips(f, first, count, sent) -
           entropy_of_flips(f, first, count);
}
