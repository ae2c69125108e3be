/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The detour kernels with AVX-512. */
#include "detours.h"

#include <immintrin.h>

static inline uint64_t negative_lanes(const int16_t *row)
{
    return _mm512_kunpackd(_mm512_movepi16_mask(_mm512_loadu_si512(row + 32)),
                           _mm512_movepi16_mask(_mm512_loadu_si512(row)));
}

#include "detours_loops.h"

const detour_kernels avx512_detours = DETOUR_LOOPS;
