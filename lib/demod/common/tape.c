/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tape.h"

#include <string.h>

bool tape_init(tape *t, arena *mem, size_t item_size, int64_t kept)
{
    *t = (tape){arena_alloc(mem, 2 * (size_t)kept, item_size), item_size, kept, 2 * kept, -kept, 0};
    return t->items;
}

void *tape_extend(tape *t, int64_t count)
{
    assert(count <= t->kept);
    if (t->end + count - t->first > t->capacity) {
        const int64_t staying = t->kept - count;
        memmove(t->items, tape_at(t, t->end - staying), (size_t)staying * t->item_size);
        t->first = t->end - staying;
    }
    t->end += count;
    return tape_at(t, t->end - count);
}

void sum_window(const signal_kernels *kernels, const tape *t, int64_t place, int back, int ahead,
                float *sum)
{
    assert(place + ahead < t->end);
    kernels->sum_rows(tape_at(t, place - back), (int)(t->item_size / sizeof *sum), back, ahead,
                      sum);
}
