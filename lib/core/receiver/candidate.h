/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A candidate is a guess that a frame of one shape lies at one place. */
#pragma once

#include "link/link.h"
#include "stream/stream.h"

/*
 * Evidence for a candidate, in nats. Noise gives the first at about one place in 2,000, and the
 * last at one in 10^8. The second is what 4 errors in 32 bits leave, which the classic receiver
 * allows. At the limit of decoding a true sync word has about 20.
 */
static const float FAINT_SYNC = 6, SOLID_SYNC = 10, CLEAR_SYNC = 16;

/* The doubt up to which a size is worth a search, where a frame is due. */
static const float PLAUSIBLE_PENALTY = 7;

typedef struct sync_match {
    float evidence; /* a fit that needs no noise level */
    double gain;    /* from values to log-likelihood ratios, as far as these values tell */
    bool classic;   /* it is within the classic receiver's tolerance, in this polarity */
} sync_match;

/* What the frames before say. None of it outweighs sync words that are in step. */
typedef struct continuity {
    bool in_step;       /* it starts where a frame ended */
    bool in_stream;     /* and frames have not been coming with gaps between them */
    bool same_polarity; /* as the last good frame */
    bool steady;        /* which ended there, with no sign of a turn */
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
    float size_penalty; /* nats by which another size is likelier */
    bool classic;       /* the classic receiver would try this place and size */
    bool needs_search;  /* hard decoding has failed */
    continuity from_before;
} candidate;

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

/* Behind a differential code, a sync word is sent in either polarity. */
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

static inline int body_steps(const softrs_link *link, shape s)
{
    return 8 * s.bytes + min_int(link->layout.tail, MEMORY);
}

static inline int body_phase(const softrs_link *link, shape s, placement p)
{
    return phase_after(&link->layout.convolution, p.phase, header_bits(link, s));
}

/* With puncturing it is fewer. */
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

/* The placement of the frame that follows one at `p` without a gap. */
static inline placement after_frame(const softrs_link *link, shape s, placement p)
{
    return link->layout.convolves_sync ? later_by(link, s, p, header_bits(link, s) + 8 * s.bytes)
                                       : moved(p, frame_values(link, s, p.phase));
}
