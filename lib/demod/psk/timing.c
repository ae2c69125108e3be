/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "timing.h"

/*
 * Measurements to each side over which the clock is averaged. With fewer it slips, and with more it
 * blurs neighbouring bursts.
 */
enum { REACH = 16 };

/*
 * A measurement is clipped to this size, times the root of its symbols. Random data seldom gives
 * more, but a repeating pattern does, and would outweigh the measurements around it.
 */
static const float LARGEST_MEASUREMENT = 5;

/*
 * In audio, a mirror image one baud rate below the signal beats with it, and that looks like a
 * clock. This is how near to that distance it must be, in baud rates.
 */
static const double IMAGE_TOLERANCE = 0.02;

bool timing_init(timing *t, arena *mem, psk_kind kind, int interval, int kept)
{
    *t = (timing){.kind = kind, .clock = clock_for(interval)};
    return phase_smoother_init(&t->smoothers[0], mem, REACH) &&
           phase_smoother_init(&t->smoothers[1], mem, REACH) &&
           tape_init(&t->delays, mem, sizeof(double), KEPT_BLOCKS) &&
           tape_init(&t->symbols, mem, sizeof(iq), kept) &&
           tape_init(&t->times, mem, sizeof(double), kept / BLOCK_SYMBOLS);
}

static void add_limited(timing *t, int which, iq measurement)
{
    const float most = LARGEST_MEASUREMENT * sqrtf((float)t->clock.interval),
                size = sqrtf(power_of(measurement));
    add_measurement(&t->smoothers[which],
                    size > most ? scaled(measurement, most / size) : measurement);
}

static void measure_by_power(timing *t, const iq *samples)
{
    const float *const parts = &samples->re;
    float sums[2 * SPS] = {0};
    for (int at = 0; at < 2 * SPS * t->clock.interval; at += 2 * SPS)
        for (int i = 0; i < 2 * SPS; i++)
            sums[i] += parts[at + i] * parts[at + i];
    add_limited(t, 0,
                (iq){sums[0] + sums[1] - sums[4] - sums[5], sums[2] + sums[3] - sums[6] - sums[7]});
}

/* Returns the tone at twice the carrier, and sets those a baud rate to each side of it. */
static iq tones_of_square(const timing *t, const iq *samples, iq *above, iq *below)
{
    iq squares[SPS] = {0};
    for (int at = 0; at < SPS * t->clock.interval; at += SPS)
        for (int n = 0; n < SPS; n++)
            squares[n] = plus(squares[n], times(samples[at + n], samples[at + n]));
    *above = *below = (iq){0, 0};
    add_offset_tones(squares, above, below);
    return plus(plus(squares[0], squares[1]), plus(squares[2], squares[3]));
}

/* Measures BPSK's clock from the upper edge of its spectrum alone, away from the mirror image. */
static void measure_by_upper_edge(timing *t, const iq *samples)
{
    iq above, below;
    const iq middle = tones_of_square(t, samples, &above, &below);
    add_limited(t, 0,
                times(conjugate(above), scaled(middle, 1 / sqrtf(power_of(middle) + FLT_MIN))));
}

static void measure_by_square(timing *t, const iq *samples)
{
    iq above, below;
    tones_of_square(t, samples, &above, &below);
    add_limited(t, 0, above);
    add_limited(t, 1, below);
    const int64_t interval = t->delays.end;
    if (interval < t->smoothers->phases.end)
        *(double *)tape_extend(&t->delays, 1) = (phase_at(&t->smoothers[1].phases, interval) -
                                                 phase_at(&t->smoothers[0].phases, interval)) /
                                                2;
}

/* The phase of OQPSK's carrier, in turns. */
static double offset_carrier_at(const timing *t, double time)
{
    const double place = time / t->clock.interval - 0.5, share = fraction(place);
    double sum = 0;
    for (const phase_smoother *s = t->smoothers; s < t->smoothers + 2; s++)
        sum += phase_at(&s->phases, (int64_t)floor(place)) * (1 - share) +
               phase_at(&s->phases, (int64_t)floor(place) + 1) * share;
    return sum / 4;
}

static void add_symbols(timing *t, const tape *samples, timed_block timed)
{
    const double first = floor(SPS * timed.start);
    const iq *const from = tape_at(samples, (int64_t)first);
    const float start = (float)(SPS * timed.start - first),
                step = (float)(SPS * timed.length / BLOCK_SYMBOLS);
    iq *const out = tape_extend(&t->symbols, BLOCK_SYMBOLS);
    *(double *)tape_extend(&t->times, 1) = timed.start - 0.5;
    for (int k = 0; k < BLOCK_SYMBOLS; k++)
        out[k] = sample_at(from, start + (float)k * step);
    if (t->kind != OQPSK)
        return;
    const iq turn = phasor(-offset_carrier_at(t, timed.start + timed.length / 2));
    for (int k = 0; k < BLOCK_SYMBOLS; k++)
        out[k] = (iq){times(out[k], turn).re,
                      times(sample_at(from, start + ((float)k + 0.5F) * step), turn).im};
}

void find_symbols(timing *t, const tape *samples, double mirror)
{
    const bool image_beats = t->kind == BPSK && fabs(mirror - 1) < IMAGE_TOLERANCE;
    const int interval = SPS * t->clock.interval;
    const tape *const delays = t->kind == OQPSK ? &t->delays : &t->smoothers->phases;
    while ((t->smoothers->measurements.end + 1) * interval <= samples->end) {
        const iq *const from = tape_at(samples, t->smoothers->measurements.end * interval);
        if (t->kind == OQPSK)
            measure_by_square(t, from);
        else if (image_beats)
            measure_by_upper_edge(t, from);
        else
            measure_by_power(t, from);
        for (timed_block timed; next_timed_block(&t->clock, delays, &timed);)
            add_symbols(t, samples, timed);
    }
}
