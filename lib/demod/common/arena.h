/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What all parts of a receiver share: their memory, which is freed at once, and the kernels. */
#pragma once

#include "kernels/kernels.h"

#include <fftw3.h>

typedef struct arena {
    const signal_kernels *kernels;
    struct allocation *newest;
} arena;

/* Zeros, aligned for any vector; or NULL. */
void *arena_alloc(arena *mem, size_t count, size_t size);

/* A transform between two arrays from take_memory(), with the same result in every run; or NULL. */
fftwf_plan arena_fft(arena *mem, int size, iq *in, iq *out, int direction);

void arena_release(arena *mem);
