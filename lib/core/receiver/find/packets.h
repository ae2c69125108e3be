/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds HDLC packets by their own flags, for when the frame around one is lost or was never sent.
 */
#pragma once

#include "scanner.h"

typedef struct packet_finder {
    int64_t last_flag[2]; /* the position of the latest upright flag, and inverted one */
} packet_finder;

/* Forgets the flags before a position, so that no packet opens there. */
static inline void forget_flags(packet_finder *f, int64_t before)
{
    for (int i = 0; i < 2; i++)
        f->last_flag[i] = f->last_flag[i] < before ? INT32_MIN : f->last_flag[i];
}

/*
 * Makes a candidate of each packet whose closing flag starts from position `from` up to `to`. The
 * candidate starts where an FX.25 tag before the packet would. Its evidence is that of the flags
 * around it, and of any such tag.
 */
void scan_packets(packet_finder *f, const headers *h, const stream *values, int64_t from,
                  int64_t to, candidate_sink *out);
