/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A row's path through the trellis. A known byte holds more bits than the encoder's memory, so each
 * run of bytes between known ones is a small problem of its own. Sync bytes count as known.
 */
#pragma once

#include "values.h"

/* The quick pass reads on past the next sync byte, to check it. */
enum { READ_BYTES = SEGMENT_BYTES + 8 };

typedef enum byte_state { STALE, FRESH, KNOWN } byte_state;

typedef struct segment {
    placement place;
    int values;
    int8_t pairs[16 * READ_BYTES + BLOCK];
    uint8_t quick_bytes[READ_BYTES];  /* by the quick pass */
    uint8_t bytes[SEGMENT_BYTES + 1]; /* with the next sync byte */
    uint8_t states[SEGMENT_BYTES + 1];
} segment;

/*
 * Decodes its pairs quickly, between the sync bytes that it should have. Returns whether the second
 * is there.
 */
bool decode_segment_quickly(segment *seg, const kernels *run, const quick_trellis *quick,
                            uint8_t sync, uint8_t next_sync);

/* Finds the best path through the run that has byte j. */
void refresh_run(segment *seg, const kernels *run, int j);

/* The eight soft bits of byte j: by how much the best path with a 1 leads that with a 0. */
void soften_byte(const segment *seg, const kernels *run, int j, float *soft);
