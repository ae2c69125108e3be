/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds the alignment of the segments. Eight segments' worth of values are decoded at each code
 * rate, phase of the puncturing and rotation, with and without mirroring, until one of these shows
 * a sync byte every 204 bytes.
 */
#pragma once

#include "values.h"

/* The bytes that one try decodes, and a bound on the values that it reads. */
enum { SEARCHED_BYTES = GROUP * SEGMENT_BYTES + 1, SEARCHED_VALUES = 16 * SEARCHED_BYTES + BLOCK };

typedef struct sync_search {
    quick_trellis quick; /* its maker provides this, for 8 * SEARCHED_BYTES steps */
    int8_t pairs[SEARCHED_VALUES];
    uint8_t bytes[SEARCHED_BYTES];
} sync_search;

/*
 * Looks from a position on, first at the likeliest rate. The segment that it finds most likely
 * starts a group.
 */
bool find_segments(sync_search *s, const softrs_link *link, const values *v, int64_t from,
                   puncturing likeliest, alignment *found);
