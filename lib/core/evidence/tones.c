/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Powers are first brought to units of the noise, which may differ by tone and by position. */
#include "tones.h"

#include "quick_math.h"
#include "reliability.h"

/*
 * The noise is the mean of the powers under this many medians, without each position's strongest.
 */
static const float NOISE_MEDIANS = 6;

/* That mean is taken to be this share of the true noise power, as the largest were left out. */
static const float MEAN_OF_THE_REST = 0.92F;

/* The least noise power, as a share of the median power. It serves signals with no noise at all. */
static const double LEAST_NOISE = 1e-3;

/* The cap on a power, in units of the noise. Its sums and squares still fit a float. */
static const double MOST_POWER = 1e18;

/* A mean this many deviations above the noise is a carrier, or a crash of static. */
static const float RAISED = 3;

/* Fewer tones than this say too little about the noise of one position. */
enum { TONES_FOR_A_LEVEL = 16 };

/* The share of the signal's power that is taken to fade. It loses little on either kind of path. */
static const float FADING_SHARE = 0.2F;

typedef struct spectrum {
    const float *powers;
    size_t stride;
    int n, size;
    double gains[256]; /* by tone, to units of the noise */
} spectrum;

/* Negative powers and NaN are no power. */
static float units_at(const spectrum *s, int position, int tone)
{
    const float power = s->powers[(size_t)position * s->stride + (size_t)tone];
    const double units = (power > 0 ? power : 0) * s->gains[tone];
    return (float)(units < MOST_POWER ? units : MOST_POWER);
}

static int read_position(const spectrum *s, int position, float *units)
{
    for (int tone = 0; tone < s->size; tone++)
        units[tone] = units_at(s, position, tone);
    int strongest = 0;
    for (int tone = 1; tone < s->size; tone++)
        strongest = units[tone] > units[strongest] ? tone : strongest;
    return strongest;
}

static void set_noise(spectrum *s, double noise)
{
    for (int tone = 0; tone < s->size; tone++)
        s->gains[tone] = 1 / noise;
}

static void measure_noise(spectrum *s)
{
    const double median = typical_magnitude(s->powers, (s->n - 1) * (int)s->stride + s->size);
    double sum = 0;
    int count = 0;
    set_noise(s, median);
    for (int j = 0; j < s->n; j++) {
        float units[256];
        units[read_position(s, j, units)] = 0;
        for (int tone = 0; tone < s->size; tone++) {
            const bool is_noise = units[tone] > 0 && units[tone] < NOISE_MEDIANS;
            sum += is_noise ? units[tone] : 0;
            count += is_noise;
        }
    }
    set_noise(s, median * fmax(sum / max_int(count, 1) / MEAN_OF_THE_REST, LEAST_NOISE));
}

static bool is_raised(float mean, int count)
{
    return mean > 1 + RAISED / sqrtf((float)count);
}

/* Counting ranks is quadratic, but few tones come to it. */
static float mean_of_weakest(const float *units, int n, int count)
{
    float sum = 0;
    for (int j = 0; j < n; j++) {
        int rank = 0;
        for (int i = 0; i < n; i++)
            rank += units[i] < units[j] || (units[i] == units[j] && i < j);
        sum += rank < count ? units[j] : 0;
    }
    return sum / (float)count;
}

/*
 * A carrier is in every position, but a word that repeats a symbol still lacks it in d positions or
 * so. The d weakest of a tone therefore measure the carrier, and not the word.
 */
static void suppress_carriers(spectrum *s, int d)
{
    for (int tone = 0; tone < s->size; tone++) {
        float units[MAX_N], sum = 0;
        for (int j = 0; j < s->n; j++)
            sum += units[j] = units_at(s, j, tone);
        if (is_raised(sum / (float)s->n, s->n))
            s->gains[tone] /= fmaxf(mean_of_weakest(units, s->n, d), 1);
    }
}

static float level_of_position(const float *units, int size, int strongest)
{
    float sum = 0;
    for (int tone = 0; tone < size; tone++)
        sum += tone == strongest ? 0 : units[tone];
    const float mean = sum / (float)(size - 1);
    return size >= TONES_FOR_A_LEVEL && is_raised(mean, size - 1) ? mean : 1;
}

/*
 * The signal is too faint to measure in one word, but it matters only near the threshold. This is
 * Es/N0 there, by a fit to GF(64) codes of several rates.
 */
static float signal_at_threshold(const softrs_code *code)
{
    return 1 + 1.7F * (float)(code->m * code->k) / (float)code->n;
}

/* ln I0(x) plus a constant, from x^2: the integral of Amos's bound on I1 / I0, good to 0.1. */
static float log_bessel(float square)
{
    const float root = sqrtf(square + 2.25F);
    return root - log_one_plus(root - 0.5F) / 2;
}

/* Rice's distribution against that of noise alone. */
static float log_likelihood(float units, float steady, float fading)
{
    return units * (fading / (1 + fading)) +
           log_bessel(units * (4 * steady / ((1 + fading) * (1 + fading))));
}

void cost_tones(const softrs_code *code, const float *powers, size_t stride, uint8_t *symbols,
                uint8_t *costs)
{
    spectrum s = {.powers = powers, .stride = stride, .n = code->n, .size = code->gf.size};
    measure_noise(&s);
    if (tells_carriers_apart(code))
        suppress_carriers(&s, code->r + 1);
    const float signal = signal_at_threshold(code), fading = FADING_SHARE * signal;
    for (int j = 0; j < s.n; j++, costs += s.size) {
        float units[256] = {0};
        const int strongest = read_position(&s, j, units);
        const float gain = 1 / level_of_position(units, s.size, strongest);
        const float best = log_likelihood(gain * units[strongest], signal - fading, fading);
        for (int tone = 0; tone < s.size; tone++)
            costs[tone] =
                cost_of_nats(best - log_likelihood(gain * units[tone], signal - fading, fading));
        symbols[j] = (uint8_t)strongest;
    }
}
