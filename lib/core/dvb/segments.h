/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds a segment's path through the trellis. A known byte holds more bits than the encoder's
 * memory, so each run of bytes between known ones is decoded on its own. Sync bytes count as known.
 */
#pragma once

#include "values.h"

/* The bytes that the quick pass decodes. It reads on past the next sync byte, to check that. */
enum { READ_BYTES = SEGMENT_BYTES + 8 };

/* A byte is FRESH if it is on the exact best path, given the bytes that are now KNOWN. */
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
 * Runs the quick pass on the segment's pairs, from the sync byte that it should start with. Returns
 * whether the next sync byte is there.
 */
bool decode_segment_quickly(segment *seg, const kernels *run, const quick_trellis *quick,
                            uint8_t sync, uint8_t next_sync);

/* Finds the best path through the run that has byte j. */
void refresh_run(segment *seg, const kernels *run, int j);

/* The eight soft bits of byte j: by how much the best path with a 1 leads that with a 0. */
void soften_byte(const segment *seg, const kernels *run, int j, float *soft);
