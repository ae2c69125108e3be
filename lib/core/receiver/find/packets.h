/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds HDLC packets by their own flags, for when the frame around one is lost or was never sent.
 */
#pragma once

#include "scanner.h"

typedef struct packet_finder {
    int64_t last_flag[2]; /* upright, and inverted */
} packet_finder;

/* No packet opens before that place. */
static inline void forget_flags(packet_finder *f, int64_t before)
{
    for (int i = 0; i < 2; i++)
        f->last_flag[i] = f->last_flag[i] < before ? INT32_MIN : f->last_flag[i];
}

/*
 * Makes a candidate of each packet whose closing flag starts from `from` and before `to`. It starts
 * where its frame's tag would, and its evidence is that of the flags around it and of the tag.
 */
void scan_packets(packet_finder *f, const headers *h, const stream *values, int64_t from,
                  int64_t to, candidate_sink *out);
