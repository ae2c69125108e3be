/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Indexes and copies circular arrays, such as the bins of a spectrum. */
#pragma once

#include "core/support.h"

#include <string.h>

static inline int wrapped(int index, int size)
{
    return index >= 0 && index < size ? index : (index % size + size) % size;
}

/* Copies `count` items from `first` on, out of a ring of `size` items. */
static inline void copy_around(void *to, const void *ring, size_t item_size, int size, int first,
                               int count)
{
    for (int done = 0, at = wrapped(first, size); done < count; done += size - at, at = 0)
        memcpy((char *)to + (size_t)done * item_size, (const char *)ring + (size_t)at * item_size,
               (size_t)min_int(count - done, size - at) * item_size);
}
