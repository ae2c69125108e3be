/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "event_list.h"

#include <string.h>

work soften_bits(const event_list *events, const softrs_code *code, int word, const uint8_t *frame,
                 float *soft)
{
    uint8_t flipped[MAX_N] = {0}, levels[MAX_N][8];
    memset(levels, TOP_LEVEL, sizeof levels);
    work spent = 0;
    for (int i = 0; i < events->count; i++) {
        error_event event;
        events->read(events, i, &event);
        spent += max_int(WORK_PER_READ_EVENT,
                         WORK_PER_READ_BYTE * (event.to - event.from) * code->interleave);
        for (int j = event.from; j < event.to; j++) {
            for (unsigned bits = event.changes[j] & ~(unsigned)flipped[j]; bits; bits &= bits - 1)
                levels[j][__builtin_ctz(bits)] = events->levels[i];
            flipped[j] |= event.changes[j];
        }
    }
    for (int j = 0, at = word; j < code->n; j++, at += code->interleave)
        for (int i = 0; i < 8; i++) {
            const int bit = symbol_bit(code, i), size = levels[j][bit] + 1;
            soft[8 * at + i] = (float)(frame[at] >> bit & 1 ? size : -size);
        }
    return spent;
}

void clear_band(banded_rows *band)
{
    memset(band->ends, 0, sizeof band->ends);
}

bool joins_band(banded_rows *band, const error_event *event)
{
    uint64_t bits[MAX_BITS / 64];
    int from = event->from / 8, to = (event->to + 7) / 8;
    memset(bits, 0, sizeof bits);
    for (unsigned j = (unsigned)event->from; j < (unsigned)event->to; j++)
        bits[j / 8] |= (uint64_t)event->changes[j] << j % 8 * 8;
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
