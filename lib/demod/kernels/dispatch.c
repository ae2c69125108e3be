/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "kernels.h"

#include <string.h>

const signal_kernels *choose_signal_kernels(softrs_error *error)
{
    const char *const name = softrs_simd(error);
#if defined(SOFTRS_X86)
    if (name && strcmp(name, "avx512") == 0 && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return &avx512_signal_kernels;
    if (name && strcmp(name, "portable") != 0 && __builtin_cpu_supports("fma"))
        return &avx2_signal_kernels;
#endif
    return name ? &portable_signal_kernels : NULL;
}
