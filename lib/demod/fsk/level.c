/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "level.h"

#include "shapes.h"

/* The share of a path's phase reference that is kept from one symbol to the next. */
static const float FORGETTING = 0.87F;

/* Baud rates between the frequencies that are scored at each gain. */
static const float FREQUENCY_SPACING = 1.0F / 60;

/* The number of those frequencies, and the sets of hypotheses that hold every timing of them. */
enum { FREQUENCIES = 16, SETS = FREQUENCIES * TIMINGS / LANES };

/* Levels are tried in steps, of which this many double the amplitude. */
enum { STEPS_AN_OCTAVE = 6 };

/* Steps from a level to the two with which its contrast is compared. */
enum { NEIGHBOUR = 2 };

/*
 * The first level of a full search, in steps from the audio's RMS, and the number of levels. They
 * run from a third of the RMS, as with a weak signal, to twice it, as in a preamble. Those beyond
 * serve only as neighbours.
 */
enum { LOWEST_STEP = -9 - NEIGHBOUR, LEVELS = 16 + 2 * NEIGHBOUR };

/*
 * The contrast by which a level must exceed the mean of its neighbours. Noise passes this in one
 * segment of thirty.
 */
static const float SIGNIFICANT = 2.2F;

/* Two guesses that are within this many steps are of the same level. */
static const float AGREEING = 0.75F;

/* The weight above which the learnt level is tried first, before a full search. */
static const float SURE_WEIGHT = 3;

/* The most weight that the learnt level gathers, so that other guesses can still outweigh it. */
static const float MOST_WEIGHT = 40;

/*
 * Audio is steady while its power and its hiss stay within these ratios of their usual values. A
 * signal quiets an FM receiver, so steady audio is taken to hold what it held before.
 */
static const float STEADY_POWER = 1.25F, STEADY_HISS = 1.15F;

/* Segments of steady audio between two searches. The wait doubles with each that finds no level. */
enum { STEADY_SKIP = 4 };

/* After this many such searches the audio is taken for noise, and the trellis gets silence. */
enum { SEARCHES_FOR_NOISE = 3 };

/* The level of clean random data as a multiple of its RMS, which serves where none was found. */
static const float LEVEL_TO_RMS = 1.25F;

/*
 * A constant value, as from a squelch, would be a tone that fits some gain well. A block counts as
 * constant if its variance is under the first share of its segment's variance, plus the second
 * share of its power, which rounding leaves.
 */
static const double STILL_SHARE = 1e-3, ROUNDING_SHARE = 1e-9;

/* Symbols of a segment that are scored. One is spare, as the later timings read into it. */
enum { SCORED_SYMBOLS = SEGMENT_BLOCKS * BLOCK_SYMBOLS - 1 };

typedef struct segment {
    float mean, rms; /* of the audio over a symbol */
    bool varies;     /* no block of it is constant */
    float hiss;      /* the mean size of a step from one sample to the next */
    bool is_noise;
    level_guess guess;
} segment;

bool level_estimator_init(level_estimator *e, arena *mem, float index, bool is_first,
                          int oversampling)
{
    *e = (level_estimator){.kernels = mem->kernels,
                           .index = index,
                           .is_first = is_first,
                           .grid = arena_alloc(mem, SETS, sizeof *e->grid)};
    if (e->grid)
        set_staggered_grid(mem->kernels, e->grid, index, FREQUENCIES, FREQUENCY_SPACING);
    return e->grid && phase_path_init(&e->path, mem, oversampling, SEGMENT_SAMPLES) &&
           phase_path_init(&e->block_path, mem, oversampling, BLOCK_SAMPLES) &&
           tape_init(&e->segments, mem, sizeof(segment), 2 * SEGMENTS_AHEAD + 1) &&
           baseband_init(&e->out, mem);
}

static float gain_at(const level_estimator *e, float steps)
{
    return e->index / 2 * exp2f(-steps / STEPS_AN_OCTAVE);
}

static float steps_of(float level)
{
    return STEPS_AN_OCTAVE * log2f(level);
}

/* By how much the best hypothesis beats the mean, for each block, at a signal power of 1. */
static float contrast_at(const level_estimator *e, float gain)
{
    iq samples[SEGMENT_SAMPLES];
    float scores[SETS * LANES];
    remodulate(e->kernels, &e->path, gain, 0, samples);
    e->kernels->score(e->grid, SETS, FORGETTING, true, samples, 0, SCORED_SYMBOLS, scores);
    const float power = mean_power(samples, SEGMENT_SAMPLES);
    return isnormal(power) ? contrast_of(scores, SETS * LANES) / SEGMENT_BLOCKS / sqrtf(power) : 0;
}

/*
 * Finds the level at which the contrast peaks. Noise, a tone and a preamble have much the same
 * contrast at all gains, and so get no weight.
 */
static level_guess search_levels(const level_estimator *e, float lowest, int count)
{
    float contrasts[LEVELS], peaks[LEVELS];
    const int inner = count - 2 * NEIGHBOUR;
    for (int i = 0; i < count; i++)
        contrasts[i] = contrast_at(e, gain_at(e, lowest + (float)i));
    for (int i = 0; i < inner; i++)
        peaks[i] = contrasts[i + NEIGHBOUR] - (contrasts[i] + contrasts[i + 2 * NEIGHBOUR]) / 2;
    return (level_guess){lowest + NEIGHBOUR + peak_of(peaks, inner),
                         larger(largest_of(peaks, inner) - SIGNIFICANT, 0)};
}

static bool is_known(const level_estimator *e, level_guess guess)
{
    return e->learnt.weight > SURE_WEIGHT && guess.weight > 0 &&
           fabsf(guess.steps - e->learnt.steps) < AGREEING;
}

static level_guess search(level_estimator *e, const float *audio, const segment *s)
{
    enum { NEARBY = 1 + NEIGHBOUR };
    trace_phase(&e->path, audio, SEGMENT_SAMPLES, s->mean);
    const level_guess near = e->learnt.weight > SURE_WEIGHT
                                 ? search_levels(e, e->learnt.steps - NEARBY, 2 * NEARBY + 1)
                                 : (level_guess){0};
    return is_known(e, near) ? near
                             : search_levels(e, roundf(steps_of(s->rms)) + LOWEST_STEP, LEVELS);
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

static void add_segment(level_estimator *e, const float *audio)
{
    segment s = measure(audio, SPS * e->path.oversampling);
    const float power = s.rms * s.rms;
    const bool same_power = stays_usual(&e->usual_power, power, STEADY_POWER);
    const bool steady = stays_usual(&e->usual_hiss, s.hiss, STEADY_HISS) && same_power;
    e->failures = steady ? e->failures : 0;
    if (s.varies && isnormal(power) && (!steady || e->to_skip-- <= 0)) {
        s.guess = search(e, audio, &s);
        const level_guess last =
            ((const segment *)tape_at(&e->segments, e->segments.end - 1))->guess;
        const bool failed = steady && s.guess.weight == 0, known = is_known(e, s.guess);
        e->to_skip = known ? STEADY_SKIP : failed ? STEADY_SKIP << e->failures : 0;
        /* Noise gives a guess now and then, but seldom the same one twice. */
        const bool confirmed = known || (s.guess.weight > 0 && last.weight > 0 &&
                                         fabsf(s.guess.steps - last.steps) < AGREEING);
        e->failures = confirmed ? 0 : min_int(e->failures + failed, SEARCHES_FOR_NOISE);
    }
    s.is_noise = e->failures == SEARCHES_FOR_NOISE;
    *(segment *)tape_extend(&e->segments, 1) = s;
}

static level_guess joined(level_guess a, level_guess b)
{
    const float weight = a.weight + b.weight;
    return (level_guess){weight > 0 ? (a.steps * a.weight + b.steps * b.weight) / weight : a.steps,
                         weight};
}

/* The weighted mean of those guesses around a segment that agree with some level. */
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

/* The learnt level holds through noise, but gives way at once to a clear burst at another level. */
static float choose_steps(const level_estimator *e, const segment *middle)
{
    const level_guess old = support_of(middle, e->learnt.steps);
    level_guess best = {joined(old, e->learnt).steps,
                        old.weight + smaller(e->learnt.weight, SURE_WEIGHT)};
    for (int i = -SEGMENTS_AHEAD; i <= SEGMENTS_AHEAD; i++) {
        const level_guess other = support_of(middle, middle[i].guess.steps);
        best = other.weight > best.weight ? other : best;
    }
    return best.weight > 0 ? best.steps : steps_of(larger(LEVEL_TO_RMS * middle->rms, 1e-15F));
}

static void learn(level_estimator *e, level_guess guess)
{
    if (fabsf(guess.steps - e->learnt.steps) < AGREEING)
        e->learnt = joined(e->learnt, guess);
    else if (guess.weight > e->learnt.weight)
        e->learnt = guess;
    else
        e->learnt.weight -= guess.weight;
    e->learnt.weight = smaller(e->learnt.weight, MOST_WEIGHT);
}

static bool is_wanted(const level_estimator *e, const segment *middle)
{
    for (int i = -SEGMENTS_AHEAD; i <= SEGMENTS_AHEAD; i++)
        if (middle[i].guess.weight > 0 || (e->is_first && !middle[i].is_noise))
            return true;
    return false;
}

static void rebuild_segment(level_estimator *e, const tape *audio)
{
    const int samples = BLOCK_SAMPLES * e->path.oversampling;
    const segment *const middle = tape_at(&e->segments, e->segments.end - 1 - SEGMENTS_AHEAD);
    const float gain = gain_at(e, choose_steps(e, middle)), farthest = 1000;
    const bool wanted = is_wanted(e, middle);
    e->centre = follow_centre(e->centre, larger(smaller(gain * middle->mean, farthest), -farthest));
    for (int i = 0; i < SEGMENT_BLOCKS; i++) {
        const float *const from = tape_at(audio, e->out.notes.end * samples);
        const bool active = wanted && (from[0] != 0 || from[samples - 1] != 0);
        iq rebuilt[BLOCK_SAMPLES];
        if (active) {
            trace_phase(&e->block_path, from, BLOCK_SAMPLES, (float)e->centre * CENTRE_UNIT / gain);
            remodulate(e->kernels, &e->block_path, gain, e->phase, rebuilt);
            e->phase = fraction(e->phase + gain * e->block_path.whole_area);
        }
        add_baseband_block(&e->out, rebuilt, (baseband_note){e->centre, active});
    }
    learn(e, middle->guess);
}

void rebuild_signal(level_estimator *e, const tape *audio)
{
    const int samples = SEGMENT_SAMPLES * e->path.oversampling;
    while ((e->segments.end + 1) * samples < audio->end) {
        add_segment(e, tape_at(audio, e->segments.end * samples));
        if (e->segments.end > SEGMENTS_AHEAD)
            rebuild_segment(e, audio);
    }
}
