/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * An error event is a cost, in levels, and the code bits that it flips: one bit, a run of them, or
 * all that one error does behind an inner code. A source lists its events by rising cost.
 */
#pragma once

#include "binary_image.h"
#include "judge/judge.h"

typedef struct event_source event_source;

/* The first member of each source's own struct. */
struct event_source {
    /* Writes the columns of the image that a listed event flips, and returns how many. */
    int (*columns_of)(const event_source *source, int event, uint16_t *columns);

    /* For each of the first `count` listed events, the sum of its columns' signatures. */
    void (*sign)(const event_source *source, const binary_image *image, int count,
                 uint64_t *signatures);

    /* Judges the codeword that flipping these columns gives, and updates the fields below. */
    work (*propose)(event_source *source, const uint16_t *columns, int count);

    const uint8_t *levels; /* the cost of each column */
    bit_bounds bounds;     /* on the cost of the columns that are worth proposing */
    bool settled;          /* searching on is pointless */
};
