/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A claim is a guess that a frame of one shape lies at one place. Every plausible marker makes
 * claims, and each is decoded when its last value arrives, so a false one hides nothing.
 */
#pragma once

#include "receiver/find/sync_words.h"

/*
 * Evidence for a claim, in nats. Noise gives the first at about one place in 2,000, and the last
 * at one in 10^8. At the limit of decoding a true marker has about 20.
 */
static const float FAINT = 6, CLEAR = 16;

typedef struct claim {
    placement place;
    shape shape;
    int64_t start, end;
    int64_t due; /* when to decode it: its end, or later if it waits for more of the signal */
    marker_match marker;
    float evidence;  /* of the marker and the length word */
    float doubt;     /* nats by which the length word prefers another shape */
    bool expected;   /* it starts where a frame ended */
    bool contested;  /* a clear marker close by says that the frame starts elsewhere */
    bool put_off;    /* its search waited for a likelier claim */
    bool has_failed; /* it only waits to be reported */
    bool quiet;      /* a better claim with this start speaks for it */
} claim;

static inline bool same_claim(const claim *a, const claim *b)
{
    return same_placement(a->place, b->place) && same_shape(a->shape, b->shape);
}

/* With puncturing it is fewer. */
static inline int64_t values_a_byte(shape s)
{
    return s.convolved ? 16 : 8;
}

/* The bytes at each end of a body that the code could replace outright. */
static inline int edge_bytes(const softrs_link *link, shape s)
{
    return min_int(parity_bytes(link, s), s.bytes - 1);
}

/* The placement of a frame that starts `steps` bits later than one at `p`, or earlier. */
static inline placement later_by(const softrs_link *link, shape s, placement p, int steps)
{
    const convolution *const code = &link->convolution;
    placement later = moved(p, s.convolved ? values_of_steps(code, p.phase, steps) : steps);
    later.phase = phase_after(code, p.phase, steps);
    return later;
}

/* The placement of the frame that follows one at `p` without a gap. */
static inline placement after_frame(const softrs_link *link, shape s, placement p)
{
    return convolves_markers(link) ? later_by(link, s, p, header_bits(link, s) + 8 * s.bytes)
                                   : moved(p, frame_values(link, s, p.phase));
}
