/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "transport.h"

#include <string.h>

/*
 * The sequence is that of 1 + x^14 + x^15. It runs on through the later sync bytes of a group, but
 * is not added to them.
 */
void make_dispersal(dispersal *d)
{
    unsigned state = 0x00a9; /* the latest bit lowest */
    for (int at = 1; at < GROUP * PACKET_BYTES; at++) {
        for (int bit = 0; bit < 8; bit++)
            state = state << 1 | ((state >> 13 ^ state >> 14) & 1);
        d->of[at / PACKET_BYTES][at % PACKET_BYTES] = at % PACKET_BYTES ? (uint8_t)state : 0;
    }
    d->of[0][0] = SYNC_BYTE ^ GROUP_SYNC_BYTE;
}

void forney_restart(forney_interleaver *f)
{
    memset(f, 0, sizeof *f);
    make_dispersal(&f->masks);
}

void disperse(const forney_interleaver *f, const uint8_t *packet, uint8_t *message)
{
    for (int j = 0; j < PACKET_BYTES; j++)
        message[j] = packet[j] ^ f->masks.of[f->count % GROUP][j];
}

void interleave_word(forney_interleaver *f, const uint8_t *word, uint8_t *segment)
{
    const int newest = (int)(f->count++ % FORNEY_BRANCHES);
    memcpy(f->words[newest], word, SEGMENT_BYTES);
    for (int j = 0; j < SEGMENT_BYTES; j++)
        segment[j] =
            f->words[(newest + FORNEY_BRANCHES - j % FORNEY_BRANCHES) % FORNEY_BRANCHES][j];
}
