/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The detour kernels in plain C. */
#include "detours.h"

static inline uint64_t negative_lanes(const int16_t *row)
{
    uint8_t flags[STATES];
    for (int s = 0; s < STATES; s++)
        flags[s] = row[s] < 0;
    uint64_t lanes = 0;
    for (int at = 0; at < STATES; at += 8) {
        uint64_t eight = 0;
        for (int i = 0; i < 8; i++)
            eight |= (uint64_t)flags[at + i] << 8 * i;
        lanes |= eight * 0x0102040810204080 >> 56 << at;
    }
    return lanes;
}

#include "detours_loops.h"

const detour_kernels portable_detours = DETOUR_LOOPS;
