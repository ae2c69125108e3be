/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Stores a list of error events, each as a stretch of symbols. It suits short events. */
#pragma once

#include "event_list.h"

/* The most events that are stored, and the bytes for all their changes. */
enum { MAX_STORED = 1 << 15, STORED_BYTES = 4 * MAX_STORED };

typedef struct stored_event {
    uint32_t at; /* of its changes */
    uint8_t first, length;
} stored_event;

typedef struct stored_events {
    event_list list;
    uint32_t used;
    stored_event items[MAX_STORED];
    uint8_t levels[MAX_STORED], changes[STORED_BYTES];
} stored_events;

void clear_events(stored_events *events);

/* Levels must not fall. An event that is empty, or finds no room, is left out. */
void store_event(stored_events *events, const error_event *event, int level);

/* Scratch space for the next function. */
typedef struct event_hashes {
    symbol_signatures symbols[MAX_N];
    uint64_t of_events[MAX_LISTED];
    uint32_t slots[2 * MAX_STORED];
} event_hashes;

void event_hashes_init(event_hashes *hashes);

/* Replaces the events by those of another list, each once. Returns the work. */
work store_distinct_events(stored_events *events, const event_list *from, event_hashes *hashes);
