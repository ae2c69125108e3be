/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "event_list.h"

#include <string.h>

void clear_band(banded_rows *band)
{
    memset(band->ends, 0, sizeof band->ends);
}

bool joins_band(banded_rows *band, const stretch *event)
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
