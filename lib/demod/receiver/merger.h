/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Merges the frames of all chains into one sequence, in order of time and without duplicates. */
#pragma once

#include "common/arena.h"

#include <softrs/demod.h>

/* Where a frame lies, in symbols and baud rates, and what is needed to compare it with another. */
typedef struct frame_extent {
    double start, end;
    float frequency;
    uint64_t hash; /* of its payload */
    int chain;     /* the number of the one that found it */
    bool good;
    bool sure; /* it is good by its parity, and not by a CRC alone */
} frame_extent;

/* A copy of a frame, which waits in case another chain has a better one. */
typedef struct held_frame {
    frame_extent extent;
    softrs_frame frame;
    softrs_sample_frame whole;
    softrs_result *words;
    uint8_t *data, *coded;
} held_frame;

/* The most frames that wait. When so many do, the first is given out at once. */
enum { MOST_WAITING = 32 };

/* Frames that are remembered after they were given out, so that a late duplicate is dropped. */
enum { REMEMBERED_FRAMES = 32 };

typedef struct merger {
    double longest;                      /* symbols of the longest frame */
    held_frame *order[MOST_WAITING + 1]; /* those that wait, by their ends; then the spare ones */
    int count;
    frame_extent given[REMEMBERED_FRAMES];
    size_t given_count;
    double settled; /* no good frame that ends before this is still to come */
} merger;

bool merger_init(merger *m, arena *mem, const softrs_link_info *link, double symbols_a_value);

/* Copies a frame, unless one as good overlaps it. It must not be called while a frame is ready. */
void offer(merger *m, frame_extent extent, const softrs_sample_frame *found);

/* Whether a sure frame of another chain covers most of this extent, at its frequency. */
bool is_taken(const merger *m, frame_extent extent);

bool has_ready_frame(const merger *m);

/* Returns the next frame, which is valid until the next offer(), or NULL if none is ready. */
const softrs_sample_frame *take_ready_frame(merger *m);
