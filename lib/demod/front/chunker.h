/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gathers the input into chunks of one size, and scales and clips it so that no sum overflows. */
#pragma once

#include "common/arena.h"

typedef struct chunker {
    float *chunk;
    int components;   /* floats a sample */
    int size, filled; /* samples */
    float scale;      /* the power of 2 by which the input is multiplied */
} chunker;

bool chunker_init(chunker *c, arena *mem, int components, int size);

/* Returns how many samples it took; it stops at the end of a chunk. NULL stands for zeros. */
size_t fill_chunk(chunker *c, const float *samples, size_t count);

/*
 * Returns the chunk as far as it is filled, with every value finite and far from overflow. The next
 * samples start a new chunk.
 */
float *finish_chunk(chunker *c);
