/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Deinterleaves segments into packets, and decodes them. A packet that decodes is pinned: its bytes
 * become known in their segments. Neighbouring bytes belong to neighbouring packets, so those that
 * failed then get another try.
 *
 * Segments and packets are numbered alike: a packet starts in the segment of its number.
 */
#pragma once

#include "segments.h"
#include "stream/budget.h"

/* A packet that failed is given out once this many later packets have been tried. */
enum { LONGEST_WAIT = 48 };

/* The segments and packets that are kept: those that wait, and segments that are not yet final. */
enum { RING = 128 };

typedef struct packet {
    softrs_result result;
    uint8_t word[SEGMENT_BYTES];
    bool due, search_due; /* something has changed since its last try, or search */
    bool had_full_radius;
    int searches;
} packet;

typedef struct packets {
    const kernels *run;
    softrs_decoder *decoder;
    budget budget;
    bool was_short; /* the budget has refused a search */
    int64_t oldest; /* the first packet that has not been given out */
    int64_t end;    /* the first packet that has not been tried */
    int64_t group;  /* a packet that starts a group, as far as is known */
    /* The last packet whose place in its group was sure, and the start of that group. */
    int64_t anchor, anchor_group;
    dispersal masks;
    segment segments[RING];
    packet ring[RING];
} packets;

static inline segment *segment_at(packets *p, int64_t number)
{
    return &p->segments[number % RING];
}

static inline uint8_t sync_of_segment(const packets *p, int64_t number)
{
    return (number - p->group) % GROUP ? SYNC_BYTE : GROUP_SYNC_BYTE;
}

/* Forgets all packets, and goes on from this number. */
void packets_restart(packets *p, int64_t number);

/* Tries the packet `end`, whose segments must be there, and then all packets that it helps. */
void decode_next_packet(packets *p);

/* Whether the oldest packet is as good as it will get, even if more come. */
bool has_settled_packet(const packets *p);

/* Gives the oldest: its result, its bytes as they were sent, and its codeword. */
softrs_reason take_packet(packets *p, softrs_result *result, uint8_t *data, uint8_t *coded);
