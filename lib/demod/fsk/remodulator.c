/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "remodulator.h"

bool phase_path_init(phase_path *p, arena *mem, int oversampling, int most_samples)
{
    const size_t count = (size_t)oversampling * (size_t)most_samples;
    *p = (phase_path){arena_alloc(mem, count, sizeof(float)),
                      arena_alloc(mem, count, sizeof(float)), .oversampling = oversampling};
    return p->area && p->power;
}

/* Loud audio means a fast phase, and so a faint signal. The power lets the kernel discount it. */
void trace_phase(phase_path *p, const float *audio, int count, float centre)
{
    const float width = 1.0F / (float)(SPS * p->oversampling);
    float area = 0;
    for (ptrdiff_t i = 0; i < count; i++)
        for (ptrdiff_t part = 0; part < p->oversampling; part++, audio++) {
            const float now = audio[0] - centre, next = audio[1] - centre;
            area += now * width;
            p->area[part * count + i] = area;
            p->power[part * count + i] = now * now + next * next;
        }
    p->count = count;
    p->whole_area = area;
}
