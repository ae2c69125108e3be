/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A candidate is a guess that a frame of one shape lies at one place. Its evidence is the log of
 * how much better its header explains the signal there than random bits do, in nats.
 */
#pragma once

#include "link/link.h"
#include "stream/stream.h"

/* The evidence of a faint sync word, in nats. Noise gives this at about one place in 2,000. */
static const float FAINT_SYNC = 6;

/* The evidence of a solid one: what is left of 32 bits with the classic receiver's 4 errors. */
static const float SOLID_SYNC = 10;

/*
 * The evidence of a clear one, which noise gives at one place in 10^8. At the limit of decoding, a
 * true sync word has about 20 nats.
 */
static const float CLEAR_SYNC = 16;

/* Where a frame is due, a size with a penalty of up to this many nats is worth a search. */
static const float PLAUSIBLE_PENALTY = 7;

/* How well the values at one place match a sync word. */
typedef struct sync_match {
    float evidence; /* in nats; it needs no estimate of the noise */
    double gain;    /* the factor from values to log-likelihood ratios, as these values suggest */
    bool classic;   /* it is within the classic receiver's tolerance, in this polarity */
} sync_match;

/* How a candidate relates to the frames before it. */
typedef struct continuity {
    bool in_step;       /* it starts where a frame ended */
    bool in_stream;     /* it is in step, and frames have been coming without gaps */
    bool same_polarity; /* it has the polarity of the last good frame */
    bool steady;        /* it is in step with a frame that showed no phase slip */
    bool inside;        /* it starts inside the last good frame */
    bool enclosed;      /* it lies inside a frame that failed */
} continuity;

typedef struct candidate {
    placement place;
    float bias;
    shape shape;
    int64_t start, end;
    sync_match sync;
    float evidence;     /* of the sync word and the likeliest size */
    float size_penalty; /* the nats by which another size is likelier */
    bool classic;       /* the classic receiver would try this place and size */
    bool needs_search;  /* hard decoding has been tried, and failed */
    continuity from_before;
} candidate;

/* The evidence for the candidate with its own size, in nats. */
static inline float net_evidence(const candidate *c)
{
    return c->evidence - c->size_penalty;
}

/* Whether a frame of some size most likely starts here. */
static inline bool is_solid(const candidate *c)
{
    return c->shape.kind != HDLC_PACKET &&
           (c->sync.classic || c->evidence >= (c->from_before.in_step ? FAINT_SYNC : SOLID_SYNC));
}

static inline bool same_candidate(const candidate *a, const candidate *b)
{
    return same_placement(a->place, b->place) && same_shape(a->shape, b->shape) &&
           a->bias == b->bias;
}

/* Whether two placements give the same bits. Behind a differential code, opposite ones do too. */
static inline bool reads_alike(const softrs_link *link, placement a, placement b)
{
    return same_polarity(a, b) ||
           (ignores_polarity(link->layout.line) && same_polarity(negated(a), b));
}

/* The values as a candidate reads them. */
static inline stream view_for(const candidate *c, stream values)
{
    values.bias = c->bias;
    return values;
}

static inline candidate with_shape(const softrs_link *link, candidate c, shape s)
{
    c.shape = s;
    c.start = first_value(c.place);
    c.end = end_of_values(c.place, frame_values(link, s, c.place.phase));
    return c;
}

/* The trellis steps of a convolved body, with its tail. */
static inline int body_steps(const softrs_link *link, shape s)
{
    return 8 * s.bytes + min_int(link->layout.tail, MEMORY);
}

/* The phase of the puncturing at the start of the body. */
static inline int body_phase(const softrs_link *link, shape s, placement p)
{
    return phase_after(&link->layout.convolution, p.phase, header_bits(link, s));
}

/* The channel values of one byte of the body. With puncturing there are fewer than this. */
static inline int64_t values_a_byte(shape s)
{
    return s.convolved ? 16 : 8;
}

/* The placement of a frame that starts `steps` bits later than one at `p`, or earlier. */
static inline placement later_by(const softrs_link *link, shape s, placement p, int steps)
{
    const convolution *const code = &link->layout.convolution;
    placement later = moved(p, s.convolved ? values_of_steps(code, p.phase, steps) : steps);
    later.phase = phase_after(code, p.phase, steps);
    return later;
}

/* The placement of one byte of the body, in a frame that lies at `p`. */
static inline placement byte_place(const softrs_link *link, shape s, placement p, int byte)
{
    return moved(p, values_to_byte(link, s, p.phase, byte));
}

/* The placement of the frame that follows one at `p` without a gap. */
static inline placement after_frame(const softrs_link *link, shape s, placement p)
{
    return link->layout.convolves_sync ? later_by(link, s, p, header_bits(link, s) + 8 * s.bytes)
                                       : moved(p, frame_values(link, s, p.phase));
}
