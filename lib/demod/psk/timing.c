/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "timing.h"

/* Spans to each side. With fewer the clock slips, and with more it blurs neighbouring bursts. */
enum { REACH = 16 };

/* Over the root of the span. A signal's ticks seldom pass it, but a pattern's would drown them. */
static const float LOUDEST_TICK = 5;

/* A mirror image that lies a baud rate below, to within this, beats with the signal as a clock. */
static const double MIMICKING = 0.02;

bool timing_init(timing *t, workshop *w, keying kind, int span, int kept)
{
    *t = (timing){.kind = kind, .clock = clock_for(span)};
    return phase_line_init(&t->lines[0], w, REACH) && phase_line_init(&t->lines[1], w, REACH) &&
           tape_init(&t->delays, w, sizeof(double), KEPT_BLOCKS) &&
           tape_init(&t->symbols, w, sizeof(iq), kept) &&
           tape_init(&t->times, w, sizeof(double), kept / BLOCK_SYMBOLS);
}

static void add_limited_tick(timing *t, int line, iq tick)
{
    const float most = LOUDEST_TICK * sqrtf((float)t->clock.span), size = sqrtf(power_of(tick));
    add_tick(&t->lines[line], size > most ? scaled(tick, most / size) : tick);
}

static void tick_by_power(timing *t, const iq *samples)
{
    const float *const parts = &samples->re;
    float sums[2 * SPS] = {0};
    for (int at = 0; at < 2 * SPS * t->clock.span; at += 2 * SPS)
        for (int i = 0; i < 2 * SPS; i++)
            sums[i] += parts[at + i] * parts[at + i];
    add_limited_tick(
        t, 0, (iq){sums[0] + sums[1] - sums[4] - sums[5], sums[2] + sums[3] - sums[6] - sums[7]});
}

/* Returns the tone at twice the carrier, and sets those a baud rate to each side of it. */
static iq tones_of_square(const timing *t, const iq *samples, iq *above, iq *below)
{
    iq squares[SPS] = {0};
    for (int at = 0; at < SPS * t->clock.span; at += SPS)
        for (int n = 0; n < SPS; n++)
            squares[n] = plus(squares[n], times(samples[at + n], samples[at + n]));
    *above = *below = (iq){0, 0};
    add_offset_tones(squares, above, below);
    return plus(plus(squares[0], squares[1]), plus(squares[2], squares[3]));
}

/* BPSK's tone above comes from the upper edge of its spectrum alone. */
static void tick_by_upper_edge(timing *t, const iq *samples)
{
    iq above, below;
    const iq middle = tones_of_square(t, samples, &above, &below);
    add_limited_tick(
        t, 0, times(conjugate(above), scaled(middle, 1 / sqrtf(power_of(middle) + FLT_MIN))));
}

static void tick_by_square(timing *t, const iq *samples)
{
    iq above, below;
    tones_of_square(t, samples, &above, &below);
    add_limited_tick(t, 0, above);
    add_limited_tick(t, 1, below);
    const int64_t span = t->delays.end;
    if (span < t->lines->phases.end)
        *(double *)tape_extend(&t->delays, 1) =
            (phase_at(&t->lines[1].phases, span) - phase_at(&t->lines[0].phases, span)) / 2;
}

static double offset_carrier_at(const timing *t, double time)
{
    const double place = time / t->clock.span - 0.5, share = fraction(place);
    double sum = 0;
    for (const phase_line *l = t->lines; l < t->lines + 2; l++)
        sum += phase_at(&l->phases, (int64_t)floor(place)) * (1 - share) +
               phase_at(&l->phases, (int64_t)floor(place) + 1) * share;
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
    const bool is_mimicked = t->kind == BPSK && fabs(mirror - 1) < MIMICKING;
    const int span = SPS * t->clock.span;
    while ((t->lines->ticks.end + 1) * span <= samples->end) {
        (t->kind == OQPSK ? tick_by_square
         : is_mimicked    ? tick_by_upper_edge
                          : tick_by_power)(t, tape_at(samples, t->lines->ticks.end * span));
        for (timed_block timed; next_timed_block(
                 &t->clock, t->kind == OQPSK ? &t->delays : &t->lines->phases, &timed);)
            add_symbols(t, samples, timed);
    }
}
