/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "converter.h"

#include "common/volk_kernels.h"

#include <string.h>

bool converter_init(converter *c, arena *mem, converter_plan plan)
{
    const double widest = 0.5 / fmax(plan.step, 1);
    const size_t size = (size_t)plan.components_out * sizeof(float);
    c->plan = plan;
    return resampler_init(&c->resampler, mem, plan.components_out, plan.step,
                          plan.cutoff > 0 ? fmin(plan.cutoff, widest) : widest) &&
           tape_init(&c->shifted, mem, size, plan.most_added + 3 * c->resampler.reach + 4) &&
           tape_init(&c->out, mem, size, plan.kept);
}

void shift_down(iq *samples, int count, int64_t first, double frequency)
{
    /* Samples after which the phase is set afresh, before the step's rounding adds up. */
    enum { PIECE = 4096 };
    for (int at = 0; frequency != 0 && at < count; at += PIECE) {
        const iq step = phasor(-frequency), start = phasor(-frequency * (double)(first + at));
        lv_32fc_t phase = lv_cmake(start.re, start.im);
        lv_32fc_t *const piece = (lv_32fc_t *)(samples + at);
        const lv_32fc_t turn = lv_cmake(step.re, step.im);
        const unsigned length = (unsigned)min_int(count - at, PIECE);
#if VOLK_VERSION >= 030100
        volk_32fc_s32fc_x2_rotator2_32fc(piece, piece, &turn, &phase, length);
#else
        volk_32fc_s32fc_x2_rotator_32fc(piece, piece, turn, &phase, length);
#endif
    }
}

void add_shifted(converter *c, const float *samples, int count)
{
    const int64_t first = c->shifted.end;
    void *const added = tape_extend(&c->shifted, count);
    if (c->plan.components_in == c->plan.components_out)
        memcpy(added, samples, (size_t)count * c->shifted.item_size);
    else
        for (int i = 0; i < count; i++)
            ((iq *)added)[i] = (iq){samples[i], 0};
    shift_down(added, count, first, c->plan.shift);
}

void convert(converter *c, const float *samples, int count)
{
    add_shifted(c, samples, count);
    resample(&c->resampler, &c->shifted, &c->out);
}
