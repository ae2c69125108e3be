/* SPDX-License-Identifier: GPL-3.0-or-later */
/* AVX-512 and GFNI in plain C, for the wide kernels: SIMDe's, and the three that it lacks. */
#pragma once

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <simde/x86/gfni.h>

#include <string.h>

/* Each `size` bytes of `low`, followed by those of `high`, moved down by so many bytes. */
static inline __m512i aligned_right(__m512i high, __m512i low, int size, int bytes)
{
    char both[128];
    for (int at = 0; at < 64; at += size) {
        memcpy(both, (char *)&low + at, size);
        memcpy(both + size, (char *)&high + at, size);
        memcpy((char *)&low + at, both + bytes, size);
    }
    return low;
}

#define _mm512_alignr_epi8(high, low, count) aligned_right(high, low, 16, count)
#define _mm512_alignr_epi64(high, low, count) aligned_right(high, low, 64, 8 * (count))
#define _mm512_testn_epi8_mask(a, b) (~_mm512_test_epi8_mask(a, b))

/* Wide codes have no inner code. */
#define use_avx512_trellis(table) (void)(table)
