/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "resampler.h"

#include <string.h>

/* The shape of the low-pass filter's Kaiser window, which sets its stop band of about 55 dB. */
static const double KAISER_BETA = 5.3;

/* The length of the low-pass filter, in cycles of its cutoff frequency. */
static const double CYCLES = 8;

/*
 * Phases of the filter in one cycle of its cutoff. Taking the nearest leaves an error 45 dB down.
 */
enum { PHASES_A_CYCLE = 256 };

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-9 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

static double tap_at(double t, double cutoff, int reach)
{
    const double edge = t / reach, angle = TURN * cutoff * t;
    return fabs(edge) >= 1
               ? 0
               : 2 * cutoff * (angle == 0 ? 1 : sin(angle) / angle) *
                     bessel_i0(KAISER_BETA * sqrt(1 - edge * edge)) / bessel_i0(KAISER_BETA);
}

bool resampler_init(resampler *r, arena *mem, int components, double step, double cutoff)
{
    const int unit = LANES / components;
    const int samples = (int)ceil(CYCLES / cutoff / unit - 1e-9) * unit,
              length = samples * components;
    const int phases = step == floor(step) ? 1 : (int)ceil(PHASES_A_CYCLE * cutoff);
    float *const taps = arena_alloc(mem, (size_t)(phases + 1) * (size_t)length, sizeof *taps);
    *r = (resampler){mem->kernels,
                     {taps, phases, length, components},
                     step,
                     samples / 2,
                     step == 1 && cutoff >= 0.5};
    for (ptrdiff_t phase = 0; taps && phase <= phases; phase++)
        for (int i = 0; i < length; i++) {
            const int sample = i / components - (r->reach - 1);
            taps[phase * length + i] =
                (float)tap_at(sample - (double)phase / phases, cutoff, r->reach);
        }
    return taps;
}

float root_raised_cosine(double frequency, double rolloff)
{
    return (float)cos(TURN / 4 * fmin(fmax((fabs(frequency) - (1 - rolloff) / 2) / rolloff, 0), 1));
}

bool matched_filter_init(resampler *r, arena *mem, int oversampling, double rolloff)
{
    enum { SYMBOLS = 8, FREQUENCIES = 64 };
    const int sps = SPS * oversampling, samples = SYMBOLS * sps;
    float *const taps = arena_alloc(mem, 2 * (size_t)samples, sizeof *taps);
    *r = (resampler){mem->kernels, {taps, 1, 2 * samples, 2}, oversampling, samples / 2, false};
    for (ptrdiff_t i = 0; taps && i < samples - 1; i++) {
        const double t = (double)(i - (r->reach - 1)) / sps;
        for (int k = 0; k < FREQUENCIES; k++) {
            const double frequency = (k + 0.5) / FREQUENCIES;
            taps[2 * i] += root_raised_cosine(frequency, rolloff) *
                           (float)(cos(TURN * frequency * t) * 2 / FREQUENCIES / sps);
        }
        taps[2 * i + 1] = taps[2 * i];
    }
    return taps;
}

void resample(const resampler *r, const tape *in, tape *out)
{
    /* One sample is spare, for the rounding of places. */
    const int count =
        (int)((int64_t)floor((double)(in->end - r->reach - 2) / r->step) + 1 - out->end);
    if (count <= 0)
        return;
    const double place = (double)out->end * r->step;
    const float *const from = tape_at(in, (int64_t)place - (r->reach - 1));
    float *const to = tape_extend(out, count);
    if (r->passes_all)
        memcpy(to, tape_at(in, (int64_t)place), (size_t)count * out->item_size);
    else
        r->kernels->resample(&r->bank, from, fraction(place), r->step, count, to);
}
