/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "stored_events.h"

#include <string.h>

/* The work for each event, fitted to timings. */
enum { WORK_TO_SIGN = 4, WORK_TO_LOOK_UP = 3, WORK_TO_STORE = 40 };

static void read_event(const event_list *list, int index, error_event *out)
{
    const stored_events *const events = (const stored_events *)list;
    const stored_event event = events->items[index];
    out->from = event.first;
    out->to = event.first + event.length;
    for (unsigned i = 0; i < event.length; i++)
        out->changes[event.first + i] = events->changes[event.at + i];
}

static work event_signatures(const event_list *list, const symbol_signatures *symbols,
                             uint64_t *signatures)
{
    const stored_events *const events = (const stored_events *)list;
    for (int i = 0, count = list->count; i < count; i++) {
        const stored_event event = events->items[i];
        const uint8_t *const changes = events->changes + event.at;
        /* Most have one or two symbols, in an order that a jump could not predict. */
        const unsigned two = event.length > 1;
        uint64_t signature = signature_of(&symbols[event.first], changes[0]) ^
                             signature_of(&symbols[event.first + two], changes[two] * two);
        for (unsigned j = 2; j < event.length; j++)
            signature ^= signature_of(&symbols[event.first + j], changes[j]);
        signatures[i] = signature;
    }
    return (work)list->count * WORK_TO_SIGN;
}

void clear_events(stored_events *events)
{
    events->list = (event_list){0, events->levels, read_event, event_signatures};
    events->used = 0;
}

void store_event(stored_events *events, const error_event *event, int level)
{
    int from = event->from, to = event->to;
    while (from < to && !event->changes[from])
        from++;
    while (from < to && !event->changes[to - 1])
        to--;
    if (from == to || events->list.count == MAX_STORED ||
        events->used + (uint32_t)(to - from) > STORED_BYTES)
        return;
    events->levels[events->list.count] = (uint8_t)level;
    events->items[events->list.count++] =
        (stored_event){events->used, (uint8_t)from, (uint8_t)(to - from)};
    while (from < to)
        events->changes[events->used++] = event->changes[from++];
}

/*
 * Any random signatures make a hash. They need not be linear, so long as zero has the signature
 * zero.
 */
void event_hashes_init(event_hashes *hashes)
{
    uint64_t random = 1;
    for (int j = 0; j < MAX_N; j++)
        for (int half = 0; half < 2; half++)
            for (int nibble = 0; nibble < 16; nibble++)
                hashes->symbols[j].by_nibble[half][nibble] = nibble ? next_random(&random) : 0;
}

/* Two events with one hash are taken as equal. That costs one event in a billion. */
static bool is_new(event_hashes *hashes, uint64_t hash)
{
    const uint32_t size = sizeof hashes->slots / sizeof *hashes->slots, mark = (uint32_t)hash | 1;
    uint32_t slot = (uint32_t)(hash >> 32) % size;
    for (; hashes->slots[slot]; slot = (slot + 1) % size)
        if (hashes->slots[slot] == mark)
            return false;
    hashes->slots[slot] = mark;
    return true;
}

work store_distinct_events(stored_events *events, const event_list *from, event_hashes *hashes)
{
    const work signing = from->write_signatures(from, hashes->symbols, hashes->of_events);
    memset(hashes->slots, 0, sizeof hashes->slots);
    clear_events(events);
    int distinct = 0;
    for (int i = 0; i < from->count && distinct < MAX_STORED; i++) {
        if (!is_new(hashes, hashes->of_events[i]))
            continue;
        error_event event;
        from->read(from, i, &event);
        store_event(events, &event, from->levels[i]);
        distinct++;
    }
    return signing + (work)from->count * WORK_TO_LOOK_UP + (work)distinct * WORK_TO_STORE;
}
