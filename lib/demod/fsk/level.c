/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "level.h"

#include "shapes.h"

static const float LEAK = 0.87F, FREQUENCY_SPACING = 1.0F / 60;
enum { FREQUENCIES = 16, SETS = FREQUENCIES * TIMINGS / LANES };

/*
 * Levels from a third of the audio's RMS, as with a weak signal, to twice it, as in a preamble. The
 * outer ones only serve as neighbours.
 */
enum {
    STEPS_AN_OCTAVE = 6,
    NEIGHBOUR = 2,
    LOWEST_STEP = -9 - NEIGHBOUR,
    LEVELS = 16 + 2 * NEIGHBOUR
};

/*
 * Of a level's contrast above that of its neighbours. Noise passes this in one segment of thirty.
 */
static const float SIGNIFICANT = 2.2F;

/* Guesses within this many steps agree. Weights are in contrast above what is significant. */
static const float AGREEING = 0.75F, SURE_WEIGHT = 3, HEAVIEST = 40;

/*
 * A signal quiets an FM receiver. So audio whose power and hiss stay within these ratios is taken
 * to hold what it held before.
 */
static const float STEADY_POWER = 1.25F, STEADY_HISS = 1.15F;

/*
 * Segments of steady audio between two searches. The wait doubles with each that finds no level,
 * and after so many of those the audio is taken for noise, which the trellis is spared.
 */
enum { STEADY_PATIENCE = 4, SEARCHES_FOR_NOISE = 3 };

/* Failing all else, the level is that of clean random data. */
static const float LEVEL_TO_RMS = 1.25F;

/*
 * A steady value, as from a squelch, is a tone that fits some gain well. A block is taken for one
 * under this share of its segment's variance, or of the squared mean, which rounding leaves.
 */
static const double STILL_SHARE = 1e-3, ROUNDING_SHARE = 1e-9;

enum { SCORED_SYMBOLS = SEGMENT_BLOCKS * BLOCK_SYMBOLS - 1 };

typedef struct segment {
    float mean, rms; /* of the audio over a symbol */
    bool lively;     /* no block of it stands still */
    float hiss;      /* the mean size of a step from one sample to the next */
    bool is_noise;
    level_guess guess;
} segment;

bool level_finder_init(level_finder *f, workshop *w, float index, bool is_first, int parts)
{
    *f = (level_finder){.run = w->run,
                        .index = index,
                        .is_first = is_first,
                        .grid = take_memory(w, SETS, sizeof *f->grid)};
    if (f->grid)
        set_staggered_grid(w->run, f->grid, index, FREQUENCIES, FREQUENCY_SPACING);
    return f->grid && phase_path_init(&f->path, w, parts, SEGMENT_SAMPLES) &&
           phase_path_init(&f->block_path, w, parts, BLOCK_SAMPLES) &&
           tape_init(&f->segments, w, sizeof(segment), 2 * SEGMENTS_AHEAD + 1) &&
           baseband_init(&f->out, w);
}

static float gain_at(const level_finder *f, float steps)
{
    return f->index / 2 * exp2f(-steps / STEPS_AN_OCTAVE);
}

static float steps_of(float level)
{
    return STEPS_AN_OCTAVE * log2f(level);
}

/* By how much the best hypothesis beats the mean, in a block of a signal of power 1. */
static float contrast_at(const level_finder *f, float gain)
{
    iq samples[SEGMENT_SAMPLES];
    float scores[SETS * LANES], mean = 0;
    remodulate(f->run, &f->path, gain, 0, samples);
    f->run->score(f->grid, SETS, LEAK, true, samples, 0, SCORED_SYMBOLS, scores);
    const float power = mean_power(samples, SEGMENT_SAMPLES);
    for (int i = 0; i < SETS * LANES; i++)
        mean += scores[i] / (SETS * LANES);
    return isnormal(power) ? (scores[index_of_largest(scores, SETS * LANES)] - mean) /
                                 SEGMENT_BLOCKS / sqrtf(power)
                           : 0;
}

/* Noise, a tone and a preamble have much the same contrast at all gains, and no peak. */
static level_guess search_levels(const level_finder *f, float lowest, int count)
{
    float contrasts[LEVELS], peaks[LEVELS];
    const int inner = count - 2 * NEIGHBOUR;
    for (int i = 0; i < count; i++)
        contrasts[i] = contrast_at(f, gain_at(f, lowest + (float)i));
    for (int i = 0; i < inner; i++)
        peaks[i] = contrasts[i + NEIGHBOUR] - (contrasts[i] + contrasts[i + 2 * NEIGHBOUR]) / 2;
    return (level_guess){lowest + NEIGHBOUR + peak_of(peaks, inner),
                         larger(peaks[index_of_largest(peaks, inner)] - SIGNIFICANT, 0)};
}

static bool is_known(const level_finder *f, level_guess guess)
{
    return f->learnt.weight > SURE_WEIGHT && guess.weight > 0 &&
           fabsf(guess.steps - f->learnt.steps) < AGREEING;
}

static level_guess search(level_finder *f, const float *audio, const segment *s)
{
    enum { NEARBY = 1 + NEIGHBOUR };
    trace_phase(&f->path, audio, SEGMENT_SAMPLES, s->mean);
    const level_guess near = f->learnt.weight > SURE_WEIGHT
                                 ? search_levels(f, f->learnt.steps - NEARBY, 2 * NEARBY + 1)
                                 : (level_guess){0};
    return is_known(f, near) ? near
                             : search_levels(f, roundf(steps_of(s->rms)) + LOWEST_STEP, LEVELS);
}

static float hiss_of(const float *audio, int count)
{
    float sums[LANES] = {0}, sum = 0;
    for (int at = 0; at < count; at += LANES)
        for (int i = 0; i < LANES; i++)
            sums[i] += fabsf(audio[at + i + 1] - audio[at + i]);
    for (int i = 0; i < LANES; i++)
        sum += sums[i];
    return sum / (float)count;
}

static segment measure(const float *audio, int sps)
{
    enum { SUMS = 2 * BLOCK_SYMBOLS - 1 }; /* of a symbol each, and half a symbol apart */
    const float hiss = hiss_of(audio, SEGMENT_BLOCKS * BLOCK_SYMBOLS * sps);
    double mean = 0, power = 0, least_variance = INFINITY;
    for (int block = 0; block < SEGMENT_BLOCKS; block++, audio += BLOCK_SYMBOLS * sps) {
        double sum = 0, squares = 0;
        for (int k = 0; k < SUMS; k++) {
            float symbol = 0;
            for (int i = 0; i < sps; i++)
                symbol += audio[k * (sps / 2) + i];
            sum += symbol;
            squares += (double)symbol * symbol;
        }
        least_variance = fmin(least_variance, (squares - sum * sum / SUMS) / SUMS);
        mean += sum / (SUMS * SEGMENT_BLOCKS);
        power += squares / (SUMS * SEGMENT_BLOCKS);
    }
    const double variance = fmax(power - mean * mean, 0);
    return (segment){(float)(mean / sps), (float)(sqrt(variance) / sps),
                     least_variance > STILL_SHARE * variance + ROUNDING_SHARE * power,
                     .hiss = hiss};
}

/* Whether a value is near the usual one, which then follows it. */
static bool stays_usual(float *usual, float value, float ratio)
{
    const bool steady = value < ratio * *usual && *usual < ratio * value;
    *usual = steady ? *usual + (value - *usual) / 4 : value;
    return steady;
}

static void add_segment(level_finder *f, const float *audio)
{
    segment s = measure(audio, SPS * f->path.parts);
    const float power = s.rms * s.rms;
    const bool same_power = stays_usual(&f->usual_power, power, STEADY_POWER);
    const bool steady = stays_usual(&f->usual_hiss, s.hiss, STEADY_HISS) && same_power;
    f->fruitless = steady ? f->fruitless : 0;
    if (s.lively && isnormal(power) && (!steady || f->patience-- <= 0)) {
        s.guess = search(f, audio, &s);
        const level_guess last =
            ((const segment *)tape_at(&f->segments, f->segments.end - 1))->guess;
        const bool fruitless = steady && s.guess.weight == 0, known = is_known(f, s.guess);
        f->patience = known ? STEADY_PATIENCE : fruitless ? STEADY_PATIENCE << f->fruitless : 0;
        /* Noise gives a guess now and then, but seldom the same one twice. */
        const bool confirmed = known || (s.guess.weight > 0 && last.weight > 0 &&
                                         fabsf(s.guess.steps - last.steps) < AGREEING);
        f->fruitless = confirmed ? 0 : min_int(f->fruitless + fruitless, SEARCHES_FOR_NOISE);
    }
    s.is_noise = f->fruitless == SEARCHES_FOR_NOISE;
    *(segment *)tape_extend(&f->segments, 1) = s;
}

static level_guess joined(level_guess a, level_guess b)
{
    const float weight = a.weight + b.weight;
    return (level_guess){weight > 0 ? (a.steps * a.weight + b.steps * b.weight) / weight : a.steps,
                         weight};
}

/* The guesses around a segment that agree with some level. */
static level_guess support_of(const segment *middle, float steps)
{
    level_guess sum = {steps, 0};
    for (int i = -SEGMENTS_AHEAD; i <= SEGMENTS_AHEAD; i++)
        if (fabsf(middle[i].guess.steps - steps) < AGREEING)
            sum = joined(sum, (level_guess){middle[i].guess.steps,
                                            middle[i].guess.weight *
                                                triangle(i, SEGMENTS_AHEAD, SEGMENTS_AHEAD)});
    return sum;
}

/*
 * What has been learnt holds through noise, but gives way at once to a clear burst at another
 * level.
 */
static float choose_steps(const level_finder *f, const segment *middle)
{
    const level_guess old = support_of(middle, f->learnt.steps);
    level_guess best = {joined(old, f->learnt).steps,
                        old.weight + smaller(f->learnt.weight, SURE_WEIGHT)};
    for (int i = -SEGMENTS_AHEAD; i <= SEGMENTS_AHEAD; i++) {
        const level_guess other = support_of(middle, middle[i].guess.steps);
        best = other.weight > best.weight ? other : best;
    }
    return best.weight > 0 ? best.steps : steps_of(larger(LEVEL_TO_RMS * middle->rms, 1e-15F));
}

static void learn(level_finder *f, level_guess guess)
{
    if (fabsf(guess.steps - f->learnt.steps) < AGREEING)
        f->learnt = joined(f->learnt, guess);
    else if (guess.weight > f->learnt.weight)
        f->learnt = guess;
    else
        f->learnt.weight -= guess.weight;
    f->learnt.weight = smaller(f->learnt.weight, HEAVIEST);
}

static bool is_wanted(const level_finder *f, const segment *middle)
{
    for (int i = -SEGMENTS_AHEAD; i <= SEGMENTS_AHEAD; i++)
        if (middle[i].guess.weight > 0 || (f->is_first && !middle[i].is_noise))
            return true;
    return false;
}

static void rebuild_segment(level_finder *f, const tape *audio)
{
    const int samples = BLOCK_SAMPLES * f->path.parts;
    const segment *const middle = tape_at(&f->segments, f->segments.end - 1 - SEGMENTS_AHEAD);
    const float gain = gain_at(f, choose_steps(f, middle)), farthest = 1000;
    const bool wanted = is_wanted(f, middle);
    f->centre = follow_centre(f->centre, larger(smaller(gain * middle->mean, farthest), -farthest));
    for (int i = 0; i < SEGMENT_BLOCKS; i++) {
        const float *const from = tape_at(audio, f->out.notes.end * samples);
        const bool active = wanted && (from[0] != 0 || from[samples - 1] != 0);
        iq rebuilt[BLOCK_SAMPLES];
        if (active) {
            trace_phase(&f->block_path, from, BLOCK_SAMPLES, (float)f->centre * CENTRE_UNIT / gain);
            remodulate(f->run, &f->block_path, gain, f->phase, rebuilt);
            f->phase = fraction(f->phase + gain * f->block_path.whole_area);
        }
        add_baseband_block(&f->out, rebuilt, (baseband_note){f->centre, active});
    }
    learn(f, middle->guess);
}

void rebuild_signal(level_finder *f, const tape *audio)
{
    const int samples = SEGMENT_SAMPLES * f->path.parts;
    while ((f->segments.end + 1) * samples < audio->end) {
        add_segment(f, tape_at(audio, f->segments.end * samples));
        if (f->segments.end > SEGMENTS_AHEAD)
            rebuild_segment(f, audio);
    }
}
