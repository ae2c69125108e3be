/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Frames from all branches, put in order and given once. */
#pragma once

#include "common/arena.h"

#include <softrs/demod.h>

/* A frame's place, in symbols. */
typedef struct frame_extent {
    double start, end;
    float frequency;
    uint64_t hash; /* of its payload */
    int chain;
    bool good;
    bool sure; /* by parity, and not by a CRC alone */
} frame_extent;

typedef struct held_frame {
    frame_extent extent;
    softrs_frame frame;
    softrs_sample_frame whole;
    softrs_result *words;
    uint8_t *data, *coded;
} held_frame;

enum { MOST_WAITING = 32, REMEMBERED_FRAMES = 32 };

typedef struct merger {
    double longest;                      /* symbols of a frame */
    held_frame *order[MOST_WAITING + 1]; /* those that wait, by their ends; then the spare ones */
    int count;
    frame_extent given[REMEMBERED_FRAMES];
    size_t given_count;
    double settled; /* no good frame that ends before this is still to come */
} merger;

bool merger_init(merger *m, arena *mem, const softrs_link_info *link, double symbols_a_value);

/* Copies a frame, unless a better one has its place. No frame may be ready. */
void offer(merger *m, frame_extent extent, const softrs_sample_frame *found);

/* Whether a sure frame has most of this place, at its frequency. */
bool is_taken(const merger *m, frame_extent extent);

bool has_ready_frame(const merger *m);

/* It is good until the next offer. */
const softrs_sample_frame *take_ready_frame(merger *m);
