/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Holds the packet receiver's latest soft values, scaled to a steady level and quantised to bytes.
 */
#pragma once

#include "link/link.h"
#include "link/transport.h"
#include "stream/stream.h"

enum {
    SEGMENT_STEPS = 8 * SEGMENT_BYTES,
    LEVELLED_VALUES = 4096, /* this many values are scaled by one factor */
    HELD_VALUES = 1 << 20,
    SILENT_MARGIN = 1 << 15 /* zeros that can be read before a stream, and after it has ended */
};

typedef struct values {
    const kernels *run;
    int64_t first, end; /* of those held */
    int64_t start;      /* of the stream */
    bool ended;
    int waiting; /* how many floats wait for their level to be known */
    float floats[LEVELLED_VALUES];
    int8_t bytes[HELD_VALUES];
} values;

/* One way to read the stream: its code rate, and where a step of the trellis lies. */
typedef struct alignment {
    puncturing rate;
    convolution code;
    placement place;
} alignment;

void values_restart(values *v);

/* Returns how many it took. It may forget those before `needed`, and holds half of HELD_VALUES. */
size_t values_take(values *v, const float *soft, size_t count, int64_t needed);
void values_finish(values *v, int64_t needed);

/* The alignment that many steps later, or earlier. */
alignment stepped(alignment a, int steps);

/* Writes padded pairs for the trellis. */
void read_steps(const values *v, const alignment *a, int steps, int8_t *pairs);
