/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Error events that flip any bits of a word, each stored once as a stretch of bytes. */
#pragma once

#include "flip_sets.h"

enum { EVENT_BYTES = 16 * MAX_EVENTS, EVENT_SLOT_BITS = 17 };

typedef struct stored_event {
    uint32_t at;           /* of its bytes */
    uint8_t first, length; /* in symbols; the first and the last are not zero */
    uint8_t level;
} stored_event;

typedef struct event_table {
    int count, room;
    uint32_t used;
    int slot_bits;
    stored_event events[MAX_EVENTS];
    uint8_t bytes[EVENT_BYTES + MAX_N];
    uint32_t slots[1 << EVENT_SLOT_BITS]; /* a hash of each event, to refuse it a second time */
} event_table;

/* Makes room for at most that many events. */
void event_table_clear(event_table *table, int room);

static inline bool event_table_is_full(const event_table *table)
{
    return table->count == table->room || table->used > EVENT_BYTES;
}

/*
 * Adds the event that XORs changes[i * step] onto symbol first + i, for i < length, unless it is
 * empty or known. Levels must not fall.
 */
void event_table_add(event_table *table, int level, int first, const uint8_t *changes,
                     ptrdiff_t step, int length);

static inline void apply_event(const event_table *table, int index, uint8_t *symbols)
{
    const stored_event *const event = &table->events[index];
    for (unsigned i = 0; i < event->length; i++)
        symbols[event->first + i] ^= table->bytes[event->at + i];
}

/* Scratch space: a row of bits for each bit that leads one, and the words of it that are in use. */
typedef struct banded_rows {
    uint8_t ends[MAX_BITS];
    uint64_t rows[MAX_BITS][MAX_BITS / 64];
} banded_rows;

/*
 * Lists up to `most` of the first events that are no sum of earlier ones, and returns how many.
 * Events are short, so this is far cheaper to see in their bits than in their checks.
 */
int independent_events(const event_table *table, banded_rows *band, int most, uint16_t *indices);
