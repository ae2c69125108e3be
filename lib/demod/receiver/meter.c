/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "meter.h"

#include <string.h>

/*
 * Blocks in a row with a signal, which noise does not give. A demodulator sees a signal for some
 * blocks past its end, so the newest are not counted.
 */
enum { CONVINCING_RUN = 32, AFTERGLOW = 12 };

void add_reception(reception *sum, const soft_note *note)
{
    sum->blocks++;
    sum->frequency += note->frequency;
    sum->count += note->eye.count;
    sum->along += note->eye.along;
    sum->across_squared += note->eye.across_squared;
}

double esn0_of(const reception *r)
{
    return r->across_squared > 0 ? r->along * r->along / (2 * r->count * r->across_squared) : 0;
}

void meter_samples(meter *m, const float *chunk, int floats, int samples, float scale)
{
    const int pairs = floats / 2;
    m->energy += pairs ? (double)mean_power((const iq *)chunk, pairs) * pairs / scale / scale : 0;
    m->samples += samples;
}

void meter_block(meter *m, int branch, const tape *notes)
{
    const soft_note *const note = tape_at(notes, notes->end - 1);
    m->has_blocks = true;
    m->runs[branch] =
        note->has_signal && note->is_followed ? min_int(m->runs[branch] + 1, CONVINCING_RUN) : 0;
    if (m->runs[branch] == CONVINCING_RUN)
        add_reception(&m->heard[branch], note - AFTERGLOW);
}

void meter_frame(meter *m, int branch, const reception *heard)
{
    if (m->heard[branch].blocks == 0)
        m->heard[branch] = *heard;
}

const reception *nearest_signal(const meter *m)
{
    const reception *nearest = NULL;
    for (const reception *r = m->heard; r < m->heard + MAX_BRANCHES; r++)
        if (r->blocks > 0 && (!nearest || fabs(r->frequency / r->blocks) + SAME_SIGNAL <
                                              fabs(nearest->frequency / nearest->blocks)))
            nearest = r;
    return nearest;
}

void restart_meter(meter *m)
{
    m->energy = m->samples = 0;
    m->has_blocks = false;
    memset(m->heard, 0, sizeof m->heard);
}
