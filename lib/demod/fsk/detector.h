/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * From an acquired signal to soft bits. A trellis with a longer memory first finds the index and
 * the rest of the frequency. Then two detectors run: one with a long memory, which is the more
 * sensitive, and one with a short one, for signals whose phase wanders.
 */
#pragma once

#include "acquisition.h"
#include "front/soft_stream.h"

/* Blocks that are decided at once, and those after them in which the paths merge. */
enum { DECIDED_BLOCKS = 8, MERGING_BLOCKS = 1, WINDOW_BLOCKS = DECIDED_BLOCKS + MERGING_BLOCKS };

enum { LONG_MEMORY, SHORT_MEMORY, MEMORIES };

typedef struct detector {
    const signal_kernels *kernels;
    hypotheses *grid; /* the fine frequencies for each rung */
    index_selector selector;
    tape scores, indices;
    survivors paths[MEMORIES];
    detector_step *steps;
    soft_stream out[MEMORIES];
} detector;

bool detector_init(detector *d, arena *mem, const index_grid *indices);
void detect(detector *d, const acquisition *in);
