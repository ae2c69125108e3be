/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Declares what the files of Verify share. A hypothesis is another account of the signal than the
 * decoded frame, and its lead is its log-odds against that frame. Priors, fits and leads are all in
 * nats; see evidence/fit.h.
 */
#pragma once

#include "evidence/fit.h"
#include "receiver/find/sizes.h"
#include "verify.h"

/* The lead, in nats, that decides between two accounts of the signal: odds of 20 to 1. */
static const float MARGIN = 3;

/* The cost in nats of supposing a burst, whose bytes are junk and so need not fit. */
static const float BURST_COST = 3;

/* The most nats that an account gains from a sync word that follows right where its frame ends. */
static const float MOST_NEXT_SYNC = 6;

/* The work of fitting one soft value, with its share of the rest of Verify. */
enum { VALUE_WORK = 15 };

typedef struct hypothesis {
    float lead;       /* over the decoded frame */
    int bytes, shift; /* if it names a frame, its byte i is the decoded body's byte i + shift */
    bool complemented;
    bool is_setting; /* it says that a setting of the link is wrong, for every frame */
    bool in_place;   /* it expects the next sync word where the decoded frame does */
    bool has_sync;   /* it has a sync word of its own, other than the candidate's */
    int slip_at;     /* bytes that clearly follow the candidate's sync word, until a slip; or 0 */
    softrs_reason reason;
} hypothesis;

typedef struct scorer scorer;

/* A kind of hypothesis. `propose` passes each one to weigh(), with its fit as its lead. */
typedef struct hypothesis_kind {
    void (*propose)(scorer *s);
    float prior;
    softrs_reason reason; /* why a frame fails if it does not beat this kind */
} hypothesis_kind;

/*
 * The best fit of a growing run of bytes, with bursts wherever they pay: overall, and if it ends
 * inside a short or a long burst.
 */
typedef struct running_fit {
    float best, in_burst, in_long_burst;
} running_fit;

/* The bytes from one end of the body, up to where the decoded frame surely explains the signal. */
typedef struct edge {
    placement at; /* the placement that these bytes fit, which a slip moves */
    int bytes;
    bool damaged; /* one of them does not fit */
} edge;

/* The workspace, and what is kept from one frame to the next. */
struct verifier {
    frame_decoder *frame_decoder;
    const headers *headers;
    stop_signal stop;
    float setting_odds;  /* the nats that earlier frames add to the prior of a wrong setting */
    int excess, skipped; /* the last frame's error in frame_size, and in skip_bytes */
    size_choices sizes;
    attempt other;                /* its frame is the latest hypothesis's */
    uint8_t *body, *spare;        /* the decoded frame as sent; a hypothesis's, then its payload */
    float *head_fits, *tail_fits; /* from each edge's inner end outwards, by bytes */
    float *best_head_fits;        /* the highest of the head's up to each */
};

/* The weighing of one frame. */
struct scorer {
    verifier *verifier;
    const softrs_link *link;
    const candidate *candidate;
    const attempt *attempt;
    stream values;
    bool can_wait;    /* for values past those */
    int bytes, cycle; /* the bytes of the body, and of one whole rotation */
    int depth;        /* of its interleaving; 0 for blocks, which weak_words.c has weighed */
    int period;       /* of the body in bytes, or 0 */
    bool regular;     /* it has a period on the air, or without the randomiser */
    edge head, tail;
    running_fit at_end;                              /* the tail's fit, up to the body's end */
    float own_sync, own_head, own_size, own_message; /* the decoded frame's fits and prior */
    bool has_second_sync;        /* some hypothesis had a sync word of its own */
    const hypothesis_kind *kind; /* the kind that is being weighed */
    hypothesis best;
    float second;  /* the second best lead, counting the decoded frame's as 0 */
    int64_t needs; /* the position up to which values could change the outcome, or 0 */
    work spent;
    bool stopped;
};

/* ---- fits.c ---- */

typedef struct byte_fit {
    float fit;         /* a silent byte counts as a burst, and one still to come as fitting */
    int silent, wrong; /* how many of its values are silent, and have the wrong sign */
} byte_fit;

/* The fit of a hypothesis's byte `i` to the signal at byte `at` of a body that lies at `p`. */
byte_fit fit_byte(scorer *s, const hypothesis *h, int i, placement p, int at);

/* The fit of the decoded frame's byte `at`: where the attempt read it, and in a body at `p`. */
byte_fit fit_decoded_byte(scorer *s, int at);
float own_fit(scorer *s, placement p, int at);

/* Adds one byte's fit, and returns the best fit so far. */
float extend(running_fit *c, float fit);

/* Measures the edge that goes inwards from the first byte (1), or from the last (-1). */
edge measure_edge(scorer *s, placement p, int direction);

/*
 * The nats by which an inversion inside the sync word explains its last values better than a burst
 * does.
 */
float inverted_header_fit(scorer *s);

/*
 * The evidence, up to MOST_NEXT_SYNC, of a sync word after a body of `bytes` bytes at `p`. It
 * raises `needs` to the position at which that sync word ends.
 */
float next_sync_fit(scorer *s, placement p, int bytes, int64_t *needs);

/*
 * Byte i of a hypothesis's body, as sent. A rotation goes through the zeros that shortening left
 * out, and a frame of another length is padded with zeros.
 */
static inline unsigned byte_of(const scorer *s, const hypothesis *h, int i)
{
    const int at = i + h->shift, place = at + s->cycle * ((at < 0) - (at >= s->cycle));
    if (h->bytes != s->bytes && (at < 0 || at >= s->bytes))
        return s->link->layout.masks[s->candidate->shape.randomised][i];
    return (place < s->bytes ? s->verifier->body[place] : 0) ^ (h->complemented ? 0xffU : 0);
}

static inline bool was_corrected(const scorer *s, int at)
{
    const int index = frame_index(s->link, at);
    return s->attempt->frame[index] != s->attempt->received[index];
}

/* Whether a byte was corrected against strong soft values, which noise seldom calls for. */
static inline bool was_overruled(scorer *s, int at)
{
    const byte_fit fitted = was_corrected(s, at) ? fit_decoded_byte(s, at) : (byte_fit){0};
    return fitted.wrong && fitted.fit < 0;
}

/* Where a hypothesis's frame lies, if the decoded one lies at `p`. */
static inline placement place_of(const scorer *s, const hypothesis *h, placement p)
{
    return later_by(s->link, s->candidate->shape, h->complemented ? negated(p) : p, 8 * h->shift);
}

/* ---- verify.c, and the kinds of hypothesis in no_frame.c and other_frames.c ---- */

void weigh(scorer *s, hypothesis h);
void propose_noise(scorer *s);
void propose_erasures(scorer *s);
void propose_miscorrection(scorer *s);
void propose_hidden_message(scorer *s);
void propose_idle(scorer *s);
void fit_edges(scorer *s); /* the kinds below need this first */
void propose_rotations(scorer *s);
void propose_later_starts(scorer *s);
void propose_lengths(scorer *s);
void propose_longer_message(scorer *s);
void propose_wrong_size(scorer *s);
void propose_wrong_start(scorer *s);
