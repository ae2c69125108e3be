/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Lists all sets of events whose levels add up to a threshold at most: the likeliest ones.
 *
 * Events are numbered by rising level. Sets are numbered too, the empty one as 0, and come in runs:
 * a run adds each event of a range in turn to one earlier set.
 */
#pragma once

#include "evidence/bit_order.h"

/*
 * The most events, runs, and events in a set; and the levels that spread_levels() writes at once.
 */
enum { MAX_EVENTS = UINT16_MAX, MAX_RUNS = 1 << 16, MAX_SET = 24, LEVEL_STRIP = 32 };

typedef struct flip_run {
    uint32_t first_id;
    uint32_t parent_run;
    uint16_t from, to;     /* the events that it adds; the parent's last event is from - 1 */
    uint16_t level, depth; /* of the parent set */
} flip_run;

typedef struct flip_sets {
    int event_count;
    uint8_t levels[MAX_EVENTS + LEVEL_STRIP];
    uint16_t up_to[TOP_LEVEL + 1]; /* how many events have this level or less */
    int run_count;
    uint32_t set_count;
    flip_run runs[MAX_RUNS];
} flip_sets;

/* Call after filling levels[] and event_count. */
void index_levels(flip_sets *sets);

/* Or call this after filling up_to[]. */
void spread_levels(flip_sets *sets);

/*
 * Lists the sets, smaller ones first; where there is room, with every single event, as one
 * confident error is likelier than its level says. Returns false if it had to stop at `max_sets`.
 */
bool list_sets(flip_sets *sets, int threshold, uint32_t max_sets);

/* Lists up to `max_sets` sets, with the lowest threshold that has more than that. */
void list_likeliest_sets(flip_sets *sets, uint32_t max_sets);

/* Writes the events of a set and returns how many there are. */
int events_of_set(const flip_sets *sets, uint32_t id, uint16_t *events);
