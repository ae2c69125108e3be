/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The outer layers of DVB (EN 300 421, EN 300 744): packets, their energy dispersal, and Forney's
 * convolutional interleaver. A segment is the 204 interleaved bytes that go on the air from one
 * sync byte to the next.
 */
#pragma once

#include <stdint.h>

enum {
    PACKET_BYTES = 188,
    SEGMENT_BYTES = 204, /* a codeword has as many */
    SYNC_BYTE = 0x47,
    GROUP_SYNC_BYTE = 0xb8, /* the first packet of a group has this instead */
    GROUP = 8,              /* packets after which the dispersal starts again */
    FORNEY_BRANCHES = 12,   /* the interleaver delays byte j of a codeword by j % 12 segments */
    ERROR_BIT = 0x80        /* in a packet's second byte, it marks the packet as bad */
};

/* What is XORed onto each packet of a group. */
typedef struct dispersal {
    uint8_t of[GROUP][PACKET_BYTES];
} dispersal;

void make_dispersal(dispersal *d);

typedef struct forney_interleaver {
    dispersal masks;
    uint64_t count; /* packets so far */
    uint8_t words[FORNEY_BRANCHES][SEGMENT_BYTES];
} forney_interleaver;

void forney_restart(forney_interleaver *f);

/* Disperses the next packet. */
void disperse(const forney_interleaver *f, const uint8_t *packet, uint8_t *message);

/* Takes that packet's codeword, and writes the segment that starts with its sync byte. */
void interleave_word(forney_interleaver *f, const uint8_t *word, uint8_t *segment);
