/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tone_search.h"

#include <string.h>

/*
 * One step of drift adds this many turns times t squared to the tone's phase, where t runs from
 * -1/2 to 1/2 over the segment.
 */
static const double DRIFT_STEP_TURNS = 1.5;

/*
 * The largest relative error of OQPSK's symbol clock that is tried. It moves the two tones apart.
 */
static const double OFFSET_CLOCK_ERROR = 600e-6;

/* The sum of OQPSK's two tones is clipped to this many times the weaker, as both must be there. */
static const float MOST_UNEVEN = 8;

bool tone_search_init(tone_search *s, arena *mem, psk_kind kind, int symbols, int summed)
{
    const size_t count = (size_t)(symbols / summed);
    *s = (tone_search){
        .kernels = mem->kernels,
        .kind = kind,
        .symbols = symbols,
        .count = (int)count,
        .splits = kind == OQPSK ? (int)ceil(2 * symbols * OFFSET_CLOCK_ERROR) : 0,
        .sums = {arena_alloc(mem, count, sizeof(iq)), arena_alloc(mem, count, sizeof(iq))},
        .padded = arena_alloc(mem, 2 * count, sizeof(iq)),
        .bins = arena_alloc(mem, 2 * count, sizeof(iq)),
        .turns = arena_alloc(mem, count, sizeof(float)),
        .powers = {arena_alloc(mem, 2 * count, sizeof(float)),
                   arena_alloc(mem, 2 * count, sizeof(float))},
        .joined = arena_alloc(mem, 2 * count, sizeof(float))};
    s->transform = arena_fft(mem, 2 * s->count, s->padded, s->bins, FFTW_FORWARD);
    return s->sums[0] && s->sums[1] && s->turns && s->powers[0] && s->powers[1] && s->joined &&
           s->transform;
}

double drift_step(psk_kind kind, int symbols)
{
    return 2 * DRIFT_STEP_TURNS / order_of(kind) / symbols / symbols;
}

/*
 * Fills `sums` from a channel's samples. Returns the mean power that a bin of their FFT will have.
 */
static float remove_data(tone_search *s, const iq *channel)
{
    const int summed = s->symbols / s->count;
    float power = 0;
    for (int k = 0; k < s->count; k++) {
        iq above = {0, 0}, below = {0, 0};
        for (int i = 0; s->kind == OQPSK && i < summed; i++, channel += SPS) {
            iq squares[SPS];
            for (int n = 0; n < SPS; n++)
                squares[n] = times(channel[n], channel[n]);
            add_offset_tones(squares, &above, &below);
        }
        for (int i = 0; s->kind != OQPSK && i < summed; i++, channel += 2)
            above = plus(
                above, plus(without_data(channel[0], s->kind), without_data(channel[1], s->kind)));
        s->sums[0][k] = above;
        s->sums[1][k] = below;
        power += power_of(above) + power_of(below);
    }
    return s->kind == OQPSK ? power / 2 : power;
}

/*
 * Removes a drift, and writes the powers of the bins within `reach` of zero around index `count`.
 */
static void transform(tone_search *s, int which, int drift, int reach)
{
    memcpy(s->padded, s->sums[which], (size_t)s->count * sizeof(iq));
    for (int k = 0; drift && k < s->count; k++) {
        const float t = ((float)k + 0.5F) / (float)s->count - 0.5F;
        s->turns[k] = (float)(-DRIFT_STEP_TURNS * drift) * t * t;
    }
    if (drift)
        s->kernels->rotate(s->padded, s->turns, s->count);
    fftwf_execute(s->transform);
    float *const middle = s->powers[which] + s->count;
    for (int i = 0; i <= reach; i++) {
        middle[i] = power_of(s->bins[i]);
        middle[-1 - i] = power_of(s->bins[2 * s->count - 1 - i]);
    }
}

tone find_tone(tone_search *s, channeliser *c, tone around, double reach, int drifts)
{
    const int centre = (int)lround(around.frequency * s->symbols);
    const double bin_width = 1.0 / (2 * s->symbols * order_of(s->kind));
    const int bins = (int)fmin(ceil((reach + 0.5 / s->symbols) / bin_width), s->count / 2.0),
              count = 2 * bins + 1;
    const float noise = remove_data(s, channel_at(c, centre));
    tone best = {around.frequency, around.drift, 0};
    for (int drift = around.drift - drifts; noise > 0 && drift <= around.drift + drifts; drift++) {
        for (int which = 0; which <= (s->kind == OQPSK); which++)
            transform(s, which, drift, bins + s->splits + 1);
        for (int split = -s->splits; split <= s->splits; split++) {
            const float *const above = s->powers[0] + s->count - bins + split;
            const float *const below = s->powers[1] + s->count - bins - split;
            for (int i = -1; i <= count; i++)
                s->joined[i + 1] =
                    s->kind == OQPSK
                        ? smaller(above[i] + below[i], MOST_UNEVEN * smaller(above[i], below[i]))
                        : above[i];
            const float *const peak = s->joined + 1 + index_of_largest(s->joined + 1, count);
            if (*peak <= best.nats * noise)
                continue;
            const double bin = (double)(peak - s->joined - 1 - bins) +
                               vertex(sqrtf(peak[-1]), sqrtf(peak[0]), sqrtf(peak[1]));
            best = (tone){(double)centre / s->symbols + bin * bin_width, drift, *peak / noise};
        }
    }
    /* Noise passes x with the chance e^-x in one bin, and (1 + x) e^-x in the sum of two. */
    best.nats -= logf((float)(count * (2 * drifts + 1) * (2 * s->splits + 1)) *
                      (s->kind == OQPSK ? 1 + best.nats : 1));
    return best;
}
