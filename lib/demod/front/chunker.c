/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "chunker.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/*
 * The scale changes in steps of 2 to this power, and only when the typical scaled value is more
 * than one such step from 1.
 */
enum { EXPONENT_STEP = 24 };

/* About this many of a chunk's values are looked at to find the typical one. */
enum { PROBED_VALUES = 32 };

/* Scaled values are clipped to this size, so that no sum of their squares overflows a float. */
static const float LARGEST_VALUE = 0x1p40F;

bool chunker_init(chunker *c, arena *mem, int components, int size)
{
    *c = (chunker){arena_alloc(mem, (size_t)components * (size_t)size, sizeof(float)), components,
                   size, 0, 1};
    return c->chunk;
}

size_t fill_chunk(chunker *c, const float *samples, size_t count)
{
    const size_t room = (size_t)(c->size - c->filled), taken = count < room ? count : room;
    const size_t bytes = taken * (size_t)c->components * sizeof(float);
    float *const to = c->chunk + (ptrdiff_t)c->filled * c->components;
    if (samples)
        memcpy(to, samples, bytes);
    else
        memset(to, 0, bytes);
    c->filled += (int)taken;
    return taken;
}

static void choose_scale(chunker *c, int count)
{
    int sum = 0, nonzero = 0;
    for (int i = 0; i < count; i += count / PROBED_VALUES | 1)
        if (isfinite(c->chunk[i]) && c->chunk[i] != 0) {
            sum += ilogbf(c->chunk[i]);
            nonzero++;
        }
    if (2 * nonzero < PROBED_VALUES || abs(sum / nonzero + ilogbf(c->scale)) <= EXPONENT_STEP)
        return;
    const int steps = (int)lround((double)sum / nonzero / EXPONENT_STEP);
    c->scale = ldexpf(1, clamped(-steps * EXPONENT_STEP, FLT_MIN_EXP, FLT_MAX_EXP - 1));
}

float *finish_chunk(chunker *c)
{
    const int count = c->filled * c->components;
    choose_scale(c, count);
    float *const chunk = c->chunk;
    const float scale = c->scale;
    for (int i = 0; i < count; i++)
        chunk[i] = fabsf(chunk[i]) <= FLT_MAX
                       ? larger(smaller(chunk[i] * scale, LARGEST_VALUE), -LARGEST_VALUE)
                       : 0;
    c->filled = 0;
    return chunk;
}
