/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A stream of items that are known by their place in it. The latest lie side by side in memory, and
 * those before the first are zeros.
 *
 * Each stage of a demodulator writes a tape, as far as the tapes before it reach past its window.
 * So no result depends on how the input was cut, and zeros after the input flush every stage.
 */
#pragma once

#include "arena.h"

#include <assert.h>

/* Blocks by which a stage can be behind the one that it reads, with the longest window. */
enum { KEPT_BLOCKS = 160 };

typedef struct tape {
    char *items;
    size_t item_size;
    int64_t kept, capacity;
    int64_t first, end;
} tape;

/* The last `kept` items can be read. No more than those may be added at once. */
bool tape_init(tape *t, arena *mem, size_t item_size, int64_t kept);

/* Adds items that the caller must fill, and returns the first. */
void *tape_extend(tape *t, int64_t count);

static inline void *tape_at(const tape *t, int64_t place)
{
    assert(place >= t->end - t->kept && place <= t->end);
    return t->items + (size_t)(place - t->first) * t->item_size;
}

/* Sums items that are arrays of floats, under a triangle around `place`. */
void sum_window(const signal_kernels *kernels, const tape *t, int64_t place, int back, int ahead,
                float *sum);
