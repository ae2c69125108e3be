/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What all parts of a receiver share: their memory, which is freed at once, and the kernels. */
#pragma once

#include "kernels/kernels.h"

#include <fftw3.h>

typedef struct workshop {
    const signal_kernels *run;
    struct allocation *newest;
} workshop;

/* Zeros, aligned for any vector; or NULL. */
void *take_memory(workshop *w, size_t count, size_t size);

/* A transform between two arrays from take_memory(), with the same result in every run; or NULL. */
fftwf_plan take_plan(workshop *w, int size, iq *in, iq *out, int direction);

void workshop_release(workshop *w);
