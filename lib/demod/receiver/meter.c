/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "meter.h"

#include <string.h>

/* Consecutive blocks with a signal before the status claims one. Noise does not give so many. */
enum { CONVINCING_RUN = 32 };

/*
 * The newest blocks, which are not counted, as a demodulator sees a signal for a while past its
 * end.
 */
enum { DETECTION_LAG = 12 };

void add_to_stats(signal_stats *sum, const soft_note *note)
{
    sum->blocks++;
    sum->frequency += note->frequency;
    sum->count += note->eye.count;
    sum->along += note->eye.along;
    sum->across_squared += note->eye.across_squared;
}

double esn0_of(const signal_stats *s)
{
    return s->across_squared > 0 ? s->along * s->along / (2 * s->count * s->across_squared) : 0;
}

void meter_samples(signal_meter *m, const float *chunk, int floats, int samples, float scale)
{
    const int pairs = floats / 2;
    m->energy += pairs ? (double)mean_power((const iq *)chunk, pairs) * pairs / scale / scale : 0;
    m->samples += samples;
}

void meter_block(signal_meter *m, int chain, const tape *notes)
{
    const soft_note *const note = tape_at(notes, notes->end - 1);
    m->has_blocks = true;
    m->runs[chain] =
        note->has_signal && note->is_followed ? min_int(m->runs[chain] + 1, CONVINCING_RUN) : 0;
    if (m->runs[chain] == CONVINCING_RUN)
        add_to_stats(&m->stats[chain], note - DETECTION_LAG);
}

void meter_frame(signal_meter *m, int chain, const signal_stats *stats)
{
    if (m->stats[chain].blocks == 0)
        m->stats[chain] = *stats;
}

const signal_stats *nearest_signal(const signal_meter *m)
{
    const signal_stats *nearest = NULL;
    for (const signal_stats *s = m->stats; s < m->stats + MAX_STREAMS; s++)
        if (s->blocks > 0 && (!nearest || fabs(s->frequency / s->blocks) + SAME_SIGNAL <
                                              fabs(nearest->frequency / nearest->blocks)))
            nearest = s;
    return nearest;
}

void restart_meter(signal_meter *m)
{
    m->energy = m->samples = 0;
    m->has_blocks = false;
    memset(m->stats, 0, sizeof m->stats);
}
