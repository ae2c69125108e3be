/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "kernels.h"

#include <stdlib.h>
#include <string.h>

softrs_status choose_kernels(kernels *table, const char *cap, softrs_error *error)
{
    const bool any = !cap || !*cap;
    const bool avx512 = any || strcmp(cap, "avx512") == 0;
    const bool avx2 = avx512 || strcmp(cap, "avx2") == 0;
    const bool neon = any || strcmp(cap, "neon") == 0;
    if (!avx2 && !neon && strcmp(cap, "portable") != 0)
        return REFUSE(error, SOFTRS_INVALID,
                      "SOFTRS_SIMD = \"%.40s\" is unknown; use portable, avx2, avx512 or neon",
                      cap);

    *table = portable_kernels;
    table->trellis = portable_trellis;
    table->detours = &portable_detours;
    table->points = &portable_points;
#if defined(SOFTRS_X86)
    if (avx2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt"))
        use_avx2(table);
    if (avx512 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vbmi") &&
        __builtin_cpu_supports("gfni"))
        use_avx512(table);
#elif defined(SOFTRS_NEON)
    if (neon)
        use_neon(table);
#endif
    return SOFTRS_OK;
}
