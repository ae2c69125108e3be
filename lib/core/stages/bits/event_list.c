/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "event_list.h"

#include <string.h>

void event_table_clear(event_table *table, int room)
{
    table->count = 0;
    table->used = 0;
    table->room = min_int(room, MAX_EVENTS);
    table->slot_bits = 2;
    while (1 << table->slot_bits < 4 * table->room)
        table->slot_bits++;
    memset(table->slots, 0, sizeof *table->slots << table->slot_bits);
}

/* Two events with one hash are taken as equal. That costs one event in a billion. */
static bool is_new(event_table *table, uint64_t hash)
{
    const uint32_t mask = (1U << table->slot_bits) - 1, mark = (uint32_t)(hash >> 15) | 1;
    uint32_t slot = (uint32_t)(hash >> (64 - table->slot_bits));
    for (; table->slots[slot]; slot = (slot + 1) & mask)
        if (table->slots[slot] == mark)
            return false;
    table->slots[slot] = mark;
    return true;
}

void event_table_add(event_table *table, int level, int first, const uint8_t *changes,
                     ptrdiff_t step, int length)
{
    for (; length > 0 && !*changes; length--, first++)
        changes += step;
    while (length > 0 && !changes[(length - 1) * step])
        length--;
    if (length <= 0 || event_table_is_full(table))
        return;
    const uint64_t mixer = 0x9e3779b97f4a7c15; /* 2^64 over the golden ratio */
    uint8_t *const bytes = table->bytes + table->used;
    uint64_t hash = (uint64_t)(first + 1) * mixer;
    for (int i = 0; i < length; i++) {
        bytes[i] = changes[i * step];
        hash = (hash ^ hash >> 32 ^ bytes[i]) * mixer;
    }
    if (!is_new(table, hash))
        return;
    table->events[table->count++] =
        (stored_event){table->used, (uint8_t)first, (uint8_t)length, (uint8_t)level};
    table->used += (uint32_t)length;
}

static bool joins_band(const event_table *table, const stored_event *event, banded_rows *band)
{
    uint64_t bits[MAX_BITS / 64];
    int from = event->first / 8, to = (event->first + event->length + 7) / 8;
    memset(bits, 0, sizeof bits);
    for (unsigned i = 0, j = event->first; i < event->length; i++, j++)
        bits[j / 8] |= (uint64_t)table->bytes[event->at + i] << j % 8 * 8;
    for (; from < to; from++)
        while (bits[from]) {
            const int lead = 64 * from + __builtin_ctzll(bits[from]);
            uint64_t *const row = band->rows[lead];
            if (!band->ends[lead]) {
                memcpy(row, bits + from, sizeof *bits * (size_t)(to - from));
                band->ends[lead] = (uint8_t)to;
                return true;
            }
            for (int at = from; at < band->ends[lead]; at++)
                bits[at] ^= row[at - from];
            to = max_int(to, band->ends[lead]);
        }
    return false;
}

int independent_events(const event_table *table, banded_rows *band, int most, uint16_t *indices)
{
    int count = 0;
    memset(band->ends, 0, sizeof band->ends);
    for (int i = 0; i < table->count && count < most; i++)
        if (joins_band(table, &table->events[i], band))
            indices[count++] = (uint16_t)i;
    return count;
}
