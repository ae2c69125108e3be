/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `match` kernel. It is scalar, but each instruction set has its own population count. */
#pragma once

#include "kernels.h"

static int match(const match_table *table, uint64_t base, const uint64_t *signatures, int count,
                 uint32_t first_id, uint32_t *partner)
{
    uint64_t *const slots = table->slots;
    const uint64_t mask = table->index_mask;
    const uint64_t target = table->target;
    const int max_distance = table->max_distance;
    for (int i = 0; i < count; i++) {
        const uint64_t own = base ^ signatures[i];
        const uint64_t wanted = own ^ target;
        const uint64_t found = slots[wanted & mask];
        const uint64_t held = slots[own & mask];
        const uint64_t vacant = -(uint64_t)(held == 0);
        slots[own & mask] = held | (vacant & ((own & ~mask) | (first_id + (uint32_t)i)));
        if (__builtin_popcountll((found ^ wanted) & ~mask) <= max_distance) {
            *partner = (uint32_t)(found & mask);
            return i;
        }
    }
    return count;
}
