/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gathers samples into chunks of one size, and makes them safe to compute with. */
#pragma once

#include "common/arena.h"

typedef struct intake {
    float *chunk;
    int channels, size, filled; /* floats a sample; the others count samples */
    float scale;
} intake;

bool intake_init(intake *in, workshop *w, int channels, int size);

/* Returns how many it took, which stops at the end of a chunk. NULL stands for zeros. */
size_t intake_take(intake *in, const float *samples, size_t count);

/*
 * Returns the chunk as far as it is filled, with all its values finite and far from overflow.
 */
float *intake_chunk(intake *in);
