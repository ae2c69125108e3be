/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The detour kernels with NEON on 64-bit Arm. */
#include "detours.h"

#include <arm_neon.h>

static inline uint64_t negative_lanes(const int16_t *row)
{
    const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t bits[4];
    for (int i = 0; i < 4; i++, row += 16)
        bits[i] =
            vcltzq_s8(vcombine_s8(vqmovn_s16(vld1q_s16(row)), vqmovn_s16(vld1q_s16(row + 8)))) &
            weights;
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

#include "detours_loops.h"

const detour_kernels neon_detours = DETOUR_LOOPS;
