/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The detour kernels with AVX2. */
#include "detours.h"

#include <immintrin.h>

static inline uint64_t negative_lanes(const int16_t *row)
{
    uint64_t lanes = 0;
    for (int at = 0; at < STATES; at += 32) {
        const __m256i packed =
            _mm256_packs_epi16(_mm256_loadu_si256((const __m256i *)(row + at)),
                               _mm256_loadu_si256((const __m256i *)(row + at + 16)));
        lanes |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(packed, 0xd8))
                 << at;
    }
    return lanes;
}

#include "detours_loops.h"

const detour_kernels avx2_detours = DETOUR_LOOPS;
