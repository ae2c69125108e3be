/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "wideband.h"

/* Symbols in one measurement of the DC offset. */
enum { DC_WINDOW_SYMBOLS = 128 };

bool wideband_init(wideband *b, arena *mem, const signal_plan *input, wideband_plan plan)
{
    const double sps = input->sample_rate / plan.baud, step = sps / plan.sps;
    *b = (wideband){.sample_rate = input->sample_rate, .origin = plan.origin / input->sample_rate};
    return blanker_init(&b->blanker, mem, sps, input->is_iq) &&
           converter_init(&b->converter, mem,
                          (converter_plan){input->is_iq ? 2 : 1, 2, b->origin, step, 0,
                                           plan.chunk_size + (BLANKER_REACH + 2) * b->blanker.cell,
                                           (int64_t)plan.kept * plan.sps}) &&
           dc_blocker_init(&b->dc, mem, -b->origin * step, DC_WINDOW_SYMBOLS * plan.sps);
}

/* The samples that are still within the filter are shifted too, or it would blend two shifts. */
static void retune(converter *c, double shift)
{
    const int64_t first = c->shifted.end - c->shifted.kept;
    shift_down(tape_at(&c->shifted, first), (int)c->shifted.kept, first, shift - c->plan.shift);
    c->plan.shift = shift;
}

void extend_wideband(wideband *b, const float *chunk, int count, double middle)
{
    converter *const c = &b->converter;
    const double shift = middle / b->sample_rate;
    retune(c, shift);
    add_shifted(c, chunk, count);
    tape blanked = c->shifted;
    blanked.end = blank_impulses(&b->blanker, &c->shifted);
    const int64_t first = c->out.end;
    resample(&c->resampler, &blanked, &c->out);
    shift_down(tape_at(&c->out, first), (int)(c->out.end - first), first,
               (b->origin - shift) * c->plan.step);
    b->clean = remove_dc(&b->dc, &c->out, fabs(shift * c->plan.step) <= 0.5);
}
