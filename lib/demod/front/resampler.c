/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "resampler.h"

#include "common/filter_design.h"

#include <string.h>

/*
 * Phases of the filter in one cycle of its cutoff. Taking the nearest leaves an error 45 dB down.
 */
enum { PHASES_A_CYCLE = 256 };

bool resampler_init(resampler *r, arena *mem, int components, double step, double cutoff)
{
    const int unit = LANES / components;
    const int samples = (int)ceil(LOW_PASS_CYCLES / cutoff / unit - 1e-9) * unit,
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
                (float)low_pass_tap(sample - (double)phase / phases, cutoff, r->reach);
        }
    return taps;
}

bool matched_filter_init(resampler *r, arena *mem, int oversampling, double rolloff)
{
    enum { SYMBOLS = 8 }; /* the length of the filter */
    const int sps = SPS * oversampling, samples = SYMBOLS * sps;
    float *const taps = arena_alloc(mem, 2 * (size_t)samples, sizeof *taps);
    *r = (resampler){mem->kernels, {taps, 1, 2 * samples, 2}, oversampling, samples / 2, false};
    for (ptrdiff_t i = 0; taps && i < samples - 1; i++) {
        const double t = (double)(i - (r->reach - 1)) / sps;
        taps[2 * i] = taps[2 * i + 1] = rrc_tap(t, rolloff, sps);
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
