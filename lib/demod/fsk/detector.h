/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Turns an acquired FSK signal into soft values. A trellis with a longer memory than acquisition's
 * first refines the modulation index and the frequency. Then two sequence detectors run: one with a
 * long memory of the phase, which is the more sensitive, and one with a short memory, for signals
 * whose phase wanders.
 */
#pragma once

#include "acquisition.h"
#include "front/soft_stream.h"

/*
 * Blocks that are decided at once, blocks after them in which the paths merge, and both together.
 */
enum { DECIDED_BLOCKS = 8, MERGING_BLOCKS = 1, WINDOW_BLOCKS = DECIDED_BLOCKS + MERGING_BLOCKS };

/* The two detectors, by how long they remember the phase, and their number. */
enum { LONG_MEMORY, SHORT_MEMORY, MEMORIES };

typedef struct detector {
    const signal_kernels *kernels;
    hypotheses *grid; /* the fine frequencies for each point of the grid of indices */
    index_selector selector;
    tape scores, indices; /* for each block, its frequencies' scores and its modulation index */
    survivors paths[MEMORIES];
    detector_step *steps;
    soft_stream out[MEMORIES];
} detector;

bool detector_init(detector *d, arena *mem, const index_grid *indices);
void detect(detector *d, const acquisition *in);
