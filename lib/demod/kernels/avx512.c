/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernels for x86 processors with AVX-512. */
#include <immintrin.h>

#define WIDTH 16
#define ROOT _mm512_sqrt_ps
#define ROOT_OF_EIGHT _mm256_sqrt_ps
#define TABLE avx512_signal_kernels

#include "table.h"
