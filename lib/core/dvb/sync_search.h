/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds the rows. Eight of them are decoded at each rate, phase of the puncturing, turn and
 * mirroring, until one reading shows a sync byte every 204 bytes.
 */
#pragma once

#include "values.h"

/* The bytes that are decoded, and more than the values that this takes. */
enum { SEARCHED_BYTES = GROUP * SEGMENT_BYTES + 1, SEARCHED_VALUES = 16 * SEARCHED_BYTES + BLOCK };

typedef struct sync_search {
    quick_trellis quick; /* its maker provides this, for 8 * SEARCHED_BYTES steps */
    int8_t pairs[SEARCHED_VALUES];
    uint8_t bytes[SEARCHED_BYTES];
} sync_search;

/* Looks from a position, first at the given rate. A found row most likely starts a group. */
bool find_segments(sync_search *s, const softrs_link *link, const values *v, int64_t from,
                   puncturing likeliest, alignment *found);
