/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels for x86 processors with AVX2 and FMA. */
#include <immintrin.h>

#define WIDTH 8
#define ROOT _mm256_sqrt_ps
#define ROOT_OF_EIGHT _mm256_sqrt_ps
#define TABLE avx2_signal_kernels

#include "table.h"
