/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the parts of Verify share. Priors, fits and leads are in nats; see evidence/fit.h. */
#pragma once

#include "evidence/fit.h"
#include "receiver/find/sizes.h"
#include "verify.h"

static const float MARGIN = 3;     /* the lead that decides between two hypotheses: 20 to 1 */
static const float BURST_COST = 3; /* the cost of a burst, which makes its bytes junk */
static const float MOST_NEXT_SYNC =
    6;                    /* the most that a sync word behind a frame says for its end */
enum { VALUE_WORK = 15 }; /* of fitting one value, with its share of all else */

/* Another account of the signal than the decoded frame. */
typedef struct hypothesis {
    float lead;       /* over the decoded frame */
    int bytes, shift; /* if it names a frame, its byte i is the decoded body's byte i + shift */
    bool complemented;
    bool is_setting; /* the sender makes every frame so */
    bool in_place;   /* it expects the next sync word where the decoded frame does */
    bool has_sync;   /* of its own, other than the candidate's */
    int slip_at;     /* bytes that clearly follow the candidate's sync word, until a slip; or 0 */
    softrs_reason reason;
} hypothesis;

typedef struct scorer scorer;

/* A kind of hypothesis. It proposes each one to weigh(), with its fit as its lead. */
typedef struct hypothesis_kind {
    void (*propose)(scorer *s);
    float prior;
    softrs_reason reason; /* for which a frame fails that does not beat it */
} hypothesis_kind;

/* The best fit of a growing stretch, with bursts wherever they pay, by what it ends in. */
typedef struct running_fit {
    float best, in_burst, in_long_burst;
} running_fit;

/* The bytes from one end of the body up to where it surely explains the signal. */
typedef struct edge {
    placement at; /* where the frame lies by these bytes, which a slip moves */
    int bytes;
    bool damaged; /* one of them does not fit */
} edge;

struct verifier {
    frame_decoder *frame_decoder;
    const headers *headers;
    stop_signal stop;
    float setting_odds;  /* of a wrong setting, which the frames so far add to its prior */
    int excess, skipped; /* bytes by which the last frame showed one */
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
    int bytes, cycle; /* of the body, and of one whole rotation */
    int depth;    /* of its interleaving; 0 for blocks, which the attempt's support speaks for */
    int period;   /* of the body in bytes, or 0 */
    bool regular; /* it has a period on the air, or without the randomiser */
    edge head, tail;
    running_fit at_end;                              /* the tail's, up to the body's end */
    float own_sync, own_head, own_size, own_message; /* the decoded frame's fits and prior */
    bool has_second_sync;                            /* which the first bytes may follow instead */
    const hypothesis_kind *kind;                     /* that is being weighed */
    hypothesis best;
    float second;  /* the next lead, with the decoded frame's own zero among them */
    int64_t needs; /* values that could still change the outcome, or 0 */
    work spent;
    bool stopped;
};

/* ---- fits.c: how well bytes, as sent, explain the signal. No scale or gain step matters. ---- */

typedef struct byte_fit {
    float fit;         /* a silent byte is a burst, and one that is still to come may fit */
    int silent, wrong; /* values */
} byte_fit;

/* A hypothesis's byte `i`, read `at` bytes into a body at `p`. */
byte_fit fit_byte(scorer *s, const hypothesis *h, int i, placement p, int at);
byte_fit fit_decoded_byte(scorer *s, int at); /* where the attempt read it */
float own_fit(scorer *s, placement p, int at);
float extend(running_fit *c, float fit);

/* Going inwards from the first byte (1), or from the last (-1). */
edge measure_edge(scorer *s, placement p, int direction);

/* What the header's last values gain over a burst, if the carrier turned before them. */
float inverted_header_fit(scorer *s);

/* Up to MOST_NEXT_SYNC, for what follows so many bytes at `p`. It raises `needs` to what that
 * takes. */
float next_sync_fit(scorer *s, placement p, int bytes, int64_t *needs);

/* As sent. A rotation goes through the zeros that shortening left out; other lengths add zeros. */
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

/* Whether it was corrected against what the signal says, which weak noise seldom asks for. */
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

/* ---- verify.c, and the rows of no_frame.c and other_frames.c ---- */

void weigh(scorer *s, hypothesis h);
void propose_noise(scorer *s);
void propose_erasures(scorer *s);
void propose_miscorrection(scorer *s);
void propose_hidden_message(scorer *s);
void propose_idle(scorer *s);
void fit_edges(scorer *s); /* which the rows below need first */
void propose_rotations(scorer *s);
void propose_later_starts(scorer *s);
void propose_lengths(scorer *s);
void propose_longer_message(scorer *s);
void propose_wrong_size(scorer *s);
void propose_wrong_start(scorer *s);
