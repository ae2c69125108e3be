/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * DVB's transport stream (EN 300 421, EN 300 744): packets, their energy dispersal, and Forney's
 * interleaver. A row is what goes on the air from one sync byte to the next.
 */
#pragma once

#include <stdint.h>

enum {
    PACKET_BYTES = 188,
    SEGMENT_BYTES = 204, /* and those of a codeword */
    SYNC_BYTE = 0x47,
    GROUP_SYNC_BYTE = 0xb8, /* on the first packet of a group */
    GROUP = 8,              /* packets after which the dispersal starts again */
    FORNEY_BRANCHES = 12,   /* byte j of a codeword is byte j of the row j % 12 later */
    ERROR_BIT = 0x80        /* of a packet's second byte */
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

/* Takes its codeword, and gives the row that starts with it. */
void interleave_word(forney_interleaver *f, const uint8_t *word, uint8_t *segment);
