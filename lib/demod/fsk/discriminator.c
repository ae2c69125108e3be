/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "discriminator.h"

#include <string.h>

/*
 * The clusters of ones and zeros are clear if half their distance is this many times their standard
 * deviation. Gaussian noise that is cut in two gives 1.3.
 */
static const float CLEAR_SEPARATION = 1.9F;

/* Blocks for which the threshold is held without clear clusters, as in a run of equal bits. */
enum { LONGEST_HOLD = 64 };

/* Blocks from which the threshold and the ISI of the middle one are estimated. */
enum { WINDOW_BLOCKS = 3, WINDOW_SYMBOLS = WINDOW_BLOCKS * BLOCK_SYMBOLS };

/* Samples of audio that are kept, as the symbols are read only once the clock is known. */
enum { KEPT = 64 * BLOCK_SAMPLES };

bool discriminator_init(discriminator *d, arena *mem)
{
    *d = (discriminator){.kernels = mem->kernels,
                         .clock = clock_for(BLOCK_SYMBOLS),
                         .held = LONGEST_HOLD,
                         .out.is_fallback = true};
    return tape_init(&d->frequencies, mem, sizeof(float), KEPT) &&
           tape_init(&d->sums, mem, sizeof(float), KEPT) &&
           phase_smoother_init(&d->timing, mem, TIMING_REACH) &&
           tape_init(&d->symbols, mem, BLOCK_SYMBOLS * sizeof(float), WINDOW_BLOCKS) &&
           soft_stream_init(&d->out, mem, false, 2 * KEPT_BLOCKS);
}

/*
 * Measures the clock in one block. The sums change most over the symbol around a transition, and
 * symbols are read half a symbol later.
 */
static iq measure_clock(const float *sums)
{
    float changes[SPS] = {0};
    for (int at = 0; at < BLOCK_SAMPLES; at += SPS)
        for (int n = 0; n < SPS; n++) {
            const float change = sums[at + n + SPS / 2] - sums[at + n - SPS / 2];
            changes[n] += change * change;
        }
    const float all = changes[0] + changes[1] + changes[2] + changes[3];
    return isnormal(all) ? scaled((iq){changes[2] - changes[0], changes[3] - changes[1]}, 1 / all)
                         : (iq){0, 0};
}

typedef struct clusters {
    float mean, middle;
    bool clear;
} clusters;

/* Splits a window's symbols into a high and a low cluster, by k-means. */
static clusters clusters_of(const float *symbols)
{
    /* Rounds of k-means, and the fewest symbols that make a cluster. */
    enum { ROUNDS = 2, FEWEST = 6 };
    const float mean = mean_of(symbols, WINDOW_SYMBOLS);
    float spread = 0, above = 0, count = 0, high = 0, low = 0;
    for (int i = 0; i < WINDOW_SYMBOLS; i++)
        spread += (symbols[i] - mean) * (symbols[i] - mean);
    float middle = 0;
    for (int round = 0; round < ROUNDS; round++) {
        above = count = 0;
        for (int i = 0; i < WINDOW_SYMBOLS; i++) {
            const float is_above = symbols[i] - mean > middle ? 1 : 0;
            above += is_above * (symbols[i] - mean);
            count += is_above;
        }
        if (count < FEWEST || count > WINDOW_SYMBOLS - FEWEST)
            return (clusters){mean, mean, false};
        high = above / count;
        low = -above / (WINDOW_SYMBOLS - count);
        middle = (high + low) / 2;
    }
    const float half = (high - low) / 2,
                variance = (spread - above * (high - low)) / WINDOW_SYMBOLS;
    return (clusters){mean, mean + middle,
                      half * half > CLEAR_SEPARATION * CLEAR_SEPARATION * variance};
}

/*
 * The ISI: what each neighbour adds to a symbol's sum, by least squares on their signs. It is a
 * tenth of the symbol's own size or more for shaped pulses, and nothing for square ones.
 */
static float isi_of(const float *values, const float *signs)
{
    /* A preamble or a run cannot tell the ISI from the symbol, so a ridge term pulls it to zero. */
    const float ridge = 8, count = WINDOW_SYMBOLS - 2;
    float own = 0, beside = 0, shared = 0, squares = ridge;
    for (int i = 1; i < WINDOW_SYMBOLS - 1; i++) {
        const float neighbours = signs[i - 1] + signs[i + 1];
        own += values[i] * signs[i];
        beside += values[i] * neighbours;
        shared += signs[i] * neighbours;
        squares += neighbours * neighbours;
    }
    return (count * beside - shared * own) / (count * squares - shared * shared);
}

/* Gives the window's middle block, without the threshold and the ISI. Silence stays 0. */
static void equalise(const float *window, float threshold, float *out)
{
    float values[WINDOW_SYMBOLS], signs[WINDOW_SYMBOLS];
    for (int i = 0; i < WINDOW_SYMBOLS; i++) {
        values[i] = window[i] == 0 ? 0 : window[i] - threshold;
        signs[i] = window[i] == 0 ? 0 : copysignf(1, values[i]);
    }
    const float isi = isi_of(values, signs);
    for (int k = 0, i = BLOCK_SYMBOLS; k < BLOCK_SYMBOLS; k++, i++)
        out[k] = window[i] == 0 ? 0 : values[i] - isi * (signs[i - 1] + signs[i + 1]);
}

/* Samples a block of symbols. The block before goes out, now that both its neighbours are known. */
static void add_symbols(discriminator *d, timed_block timed)
{
    float *const symbols = tape_extend(&d->symbols, 1);
    for (int k = 0; k < BLOCK_SYMBOLS; k++) {
        const double place = SPS * (timed.start + k * timed.length / BLOCK_SYMBOLS);
        const float *const near = tape_at(&d->sums, (int64_t)floor(place) - 1);
        float weights[4];
        cubic_weights((float)fraction(place), weights);
        symbols[k] = near[0] * weights[0] + near[1] * weights[1] + near[2] * weights[2] +
                     near[3] * weights[3];
    }
    if (d->symbols.end == 1)
        return;
    const float *const window = tape_at(&d->symbols, d->symbols.end - WINDOW_BLOCKS);
    const clusters seen = clusters_of(window);
    d->held = seen.clear ? 0 : d->held + 1;
    d->threshold = seen.clear ? seen.middle : d->held > LONGEST_HOLD ? seen.mean : d->threshold;
    float *const out =
        add_soft_block(&d->out, (soft_note){.time = timed.start - timed.length - 0.5,
                                            .frequency = d->has_frequency ? d->threshold : 0,
                                            .has_signal = d->held < WINDOW_BLOCKS,
                                            .is_followed = window[BLOCK_SYMBOLS] != 0});
    equalise(window, d->threshold, out);
}

/* Takes the block of frequencies that was just added. */
static void add_block(discriminator *d)
{
    const int count = (int)(d->frequencies.end - SPS / 2 - d->sums.end);
    const float *const from = tape_at(&d->frequencies, d->sums.end);
    float *const sums = tape_extend(&d->sums, count);
    for (int n = 0; n < count; n++)
        sums[n] = (from[n - 1] + from[n] + from[n + 1] + from[n + 2]) / SPS;
    if (d->sums.end > BLOCK_SAMPLES)
        add_measurement(&d->timing, measure_clock(tape_at(&d->sums, d->timing.measurements.end *
                                                                        BLOCK_SAMPLES)));
    for (timed_block timed; next_timed_block(&d->clock, &d->timing.phases, &timed);)
        add_symbols(d, timed);
}

void find_phase_steps(const iq *samples, iq before, iq *steps)
{
    steps[0] = times(samples[0], conjugate(before));
    for (int n = 1; n < BLOCK_SAMPLES; n++) {
        steps[n].re = samples[n].re * samples[n - 1].re + samples[n].im * samples[n - 1].im;
        steps[n].im = samples[n].im * samples[n - 1].re - samples[n].re * samples[n - 1].im;
    }
}

/* Sums each run of `oversampling` values. */
static void sum_runs(float *sums, const float *values, int count, int oversampling)
{
    if (oversampling == 1)
        memcpy(sums, values, (size_t)count * sizeof *sums);
    for (int n = 0; oversampling > 1 && n < count; n++) {
        float sum = 0;
        for (int part = 0; part < oversampling; part++)
            sum += *values++;
        sums[n] = sum;
    }
}

void discriminate_block(discriminator *d, const iq *samples, int oversampling, float centre)
{
    const bool is_active = samples && isnormal(mean_power(samples, BLOCK_SAMPLES * oversampling));
    float *const out =
        memset(tape_extend(&d->frequencies, BLOCK_SAMPLES), 0, BLOCK_SAMPLES * sizeof *out);
    for (int part = 0; is_active && part < oversampling; part++, samples += BLOCK_SAMPLES) {
        iq steps[BLOCK_SAMPLES];
        float angles[BLOCK_SAMPLES];
        find_phase_steps(samples, d->last, steps);
        d->kernels->angles(steps, BLOCK_SAMPLES, angles);
        d->last = samples[BLOCK_SAMPLES - 1];
        sum_runs(out + part * BLOCK_SAMPLES / oversampling, angles, BLOCK_SAMPLES / oversampling,
                 oversampling);
    }
    for (int n = 0; is_active && n < BLOCK_SAMPLES; n++)
        out[n] = SPS * out[n] + centre;
    d->has_frequency = true;
    add_block(d);
}

void discriminate_audio(discriminator *d, const tape *audio, int oversampling)
{
    while ((d->frequencies.end + BLOCK_SAMPLES) * oversampling <= audio->end) {
        const float *from = tape_at(audio, d->frequencies.end * oversampling);
        sum_runs(tape_extend(&d->frequencies, BLOCK_SAMPLES), from, BLOCK_SAMPLES, oversampling);
        add_block(d);
    }
}
