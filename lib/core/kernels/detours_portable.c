/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The detour kernels in plain C, and the choice among their versions. */
#include "detours.h"

#include <string.h>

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

const detour_kernels *choose_detour_kernels(const char *name)
{
#if defined(SOFTRS_X86)
    if (strcmp(name, "avx512") == 0)
        return &avx512_detours;
    if (strcmp(name, "avx2") == 0)
        return &avx2_detours;
#elif defined(SOFTRS_NEON)
    if (strcmp(name, "neon") == 0)
        return &neon_detours;
#endif
    (void)name;
    return &portable_detours;
}
