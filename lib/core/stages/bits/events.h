/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * An error event is a cost, in levels, and the code bits that it flips: one bit, a run of them, or
 * all that one error does behind an inner code. A source lists its events by rising cost.
 */
#pragma once

#include "binary_image.h"
#include "flip_sets.h"
#include "judge/judge.h"

/* Some listed events, and the solved columns that make a codeword with them. */
typedef struct solution {
    int event_count;
    uint16_t events[2 * MAX_SET];
    int chosen, count; /* the events' own columns come first, then the solved ones */
    uint16_t columns[2 * MAX_CHECKS];
} solution;

typedef struct event_source event_source;

/* The first member of each source's own struct. */
struct event_source {
    /* Writes the columns of the image that these listed events flip, and returns how many. */
    int (*columns_of)(const event_source *source, const uint16_t *events, int count,
                      uint16_t *columns);

    /* For each of the first `count` listed events, the sum of its columns' signatures. */
    void (*write_signatures)(const event_source *source, const binary_image *image, int count,
                             uint64_t *signatures);

    /* Judges the codeword, and updates the fields below. */
    work (*propose)(event_source *source, const solution *found);

    const uint8_t *levels; /* the cost of each column */
    bit_bounds bounds;     /* on the cost of the columns that are worth proposing */
    bool settled;          /* searching on is pointless */
};
