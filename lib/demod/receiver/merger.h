/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Frames from all branches, put in order and given once. */
#pragma once

#include "common/arena.h"

#include <softrs/demod.h>

/* A frame's place, in symbols. */
typedef struct span {
    double start, end;
    float frequency;
    uint64_t hash; /* of its payload */
    int branch;
    bool good;
    bool sure; /* by parity, and not by a CRC alone */
} span;

typedef struct finding {
    span span;
    softrs_frame frame;
    softrs_sample_frame whole;
    softrs_result *words;
    uint8_t *data, *coded;
} finding;

enum { MOST_WAITING = 32, REMEMBERED_FRAMES = 32 };

typedef struct merger {
    double longest;                   /* symbols of a frame */
    finding *order[MOST_WAITING + 1]; /* those that wait, by their ends; then the spare ones */
    int count;
    span given[REMEMBERED_FRAMES];
    size_t given_count;
    double settled; /* no good frame that ends before this is still to come */
} merger;

bool merger_init(merger *m, workshop *w, const softrs_link_info *link, double symbols_a_value);

/* Copies a frame, unless a better one has its place. No frame may be ready. */
void offer(merger *m, span place, const softrs_sample_frame *found);

/* Whether a sure frame has most of this place, at its frequency. */
bool is_taken(const merger *m, span place);

bool has_ready_frame(const merger *m);

/* It is good until the next offer. */
const softrs_sample_frame *take_ready_frame(merger *m);
