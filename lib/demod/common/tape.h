/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A tape is a buffer between two stages of a demodulator. Its items are addressed by their `place`,
 * which counts from the start of the stream. The latest lie side by side in memory, and those
 * before place 0 read as zeros.
 *
 * A stage writes an item only when the tapes that it reads hold the whole window for that item. So
 * no result depends on how the input was cut, and zeros after the input flush every stage.
 */
#pragma once

#include "arena.h"

#include <assert.h>

/* Blocks that a tape usually keeps. That covers a reader's lag and its longest window. */
enum { KEPT_BLOCKS = 160 };

typedef struct tape {
    char *items;
    size_t item_size;
    int64_t kept, capacity; /* items that can be read, and that fit the memory */
    int64_t first, end;     /* the places of items[0] and of the next item to be added */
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

/* Sums items that are arrays of floats, weighted by a triangle() around `place`. */
void sum_window(const signal_kernels *kernels, const tape *t, int64_t place, int back, int ahead,
                float *sum);
