/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The arena owns a sample receiver's memory and FFT plans, and frees them all at once. As every
 * stage is made from it, it also carries the kernels that were chosen for this processor.
 */
#pragma once

#include "kernels/kernels.h"

#include <fftw3.h>

typedef struct arena {
    const signal_kernels *kernels;
    struct allocation *newest;
} arena;

/* Returns zeroed memory that is aligned for any vector, or NULL. */
void *arena_alloc(arena *mem, size_t count, size_t size);

/*
 * Plans an FFT between two arrays from arena_alloc(), or returns NULL. The plan is not chosen by
 * timing, so every run rounds alike.
 */
fftwf_plan arena_fft(arena *mem, int size, iq *in, iq *out, int direction);

void arena_release(arena *mem);
