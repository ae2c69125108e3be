/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "chunker.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/*
 * Usual values within 2^24 of 1 stay as they are, and others are scaled by a power of 2^24. Then no
 * sum of squares overflows, if wild values are cut to 2^40.
 */
enum { EXPONENT_STEP = 24, LOOKED_AT = 32 };
static const float WILDEST = 0x1p40F;

bool intake_init(intake *in, workshop *w, int channels, int size)
{
    *in = (intake){take_memory(w, (size_t)channels * (size_t)size, sizeof(float)), channels, size,
                   0, 1};
    return in->chunk;
}

size_t intake_take(intake *in, const float *samples, size_t count)
{
    const size_t room = (size_t)(in->size - in->filled), taken = count < room ? count : room;
    const size_t bytes = taken * (size_t)in->channels * sizeof(float);
    float *const to = in->chunk + (ptrdiff_t)in->filled * in->channels;
    if (samples)
        memcpy(to, samples, bytes);
    else
        memset(to, 0, bytes);
    in->filled += (int)taken;
    return taken;
}

static void choose_scale(intake *in, int count)
{
    int sum = 0, heard = 0;
    for (int i = 0; i < count; i += count / LOOKED_AT | 1)
        if (isfinite(in->chunk[i]) && in->chunk[i] != 0) {
            sum += ilogbf(in->chunk[i]);
            heard++;
        }
    if (2 * heard < LOOKED_AT || abs(sum / heard + ilogbf(in->scale)) <= EXPONENT_STEP)
        return;
    const int steps = (int)lround((double)sum / heard / EXPONENT_STEP);
    in->scale = ldexpf(1, clamped(-steps * EXPONENT_STEP, FLT_MIN_EXP, FLT_MAX_EXP - 1));
}

float *intake_chunk(intake *in)
{
    const int count = in->filled * in->channels;
    choose_scale(in, count);
    float *const chunk = in->chunk;
    const float scale = in->scale;
    for (int i = 0; i < count; i++)
        chunk[i] =
            fabsf(chunk[i]) <= FLT_MAX ? larger(smaller(chunk[i] * scale, WILDEST), -WILDEST) : 0;
    in->filled = 0;
    return chunk;
}
