/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gathers samples into chunks of one size, and makes them safe to compute with. */
#pragma once

#include "common/arena.h"

typedef struct chunker {
    float *chunk;
    int components, size, filled; /* floats a sample; the others count samples */
    float scale;
} chunker;

bool chunker_init(chunker *c, arena *mem, int components, int size);

/* Returns how many it took, which stops at the end of a chunk. NULL stands for zeros. */
size_t fill_chunk(chunker *c, const float *samples, size_t count);

/*
 * Returns the chunk as far as it is filled, with all its values finite and far from overflow.
 */
float *finish_chunk(chunker *c);
