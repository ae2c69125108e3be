/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decode: from a candidate and an effort to codewords. Each thread has its own reader. */
#pragma once

#include "decoder/words.h"
#include "inner/coded_frame.h"
#include "receiver/candidate.h"

/*
 * What came of decoding a candidate. Both frames are in the code's order, without the randomiser.
 */
typedef struct attempt {
    softrs_result result;
    softrs_result *words;
    uint8_t *frame;
    uint8_t *received; /* the hard decisions */
    placement ending;  /* where the frame would lie by its last bytes, which a slip moves */
    int slip_at;       /* about the byte at which it does */
    double snr;        /* Es/N0 as a ratio */
    work basic_work, search_work;
} attempt;

/* A search, and how many like it may be made now. */
typedef struct order {
    effort level;
    bool full;   /* slips are mended too */
    bool frugal; /* the load is nearly spent, so only what saves most frames is tried */
    int searches;
} order;

static const order HARD_ONLY = {EFFORT_NONE, .searches = 1};

typedef struct reader {
    const softrs_link *link;
    softrs_decoder *decoders[MAX_CODES];
    struct inner_search *searches[MAX_CODES]; /* NULL without an inner code, or without "auto" */
    struct pair_decoder *pair_decoder;        /* NULL unless paired input can be convolved */
    float *values, *soft, *frame_soft;
    int8_t *quantised, *pairs;
    uint64_t *decisions;
    quick_trellis quick;
    uint8_t *body, *spare[2];
} reader;

/* Each must be released, even if this fails. */
softrs_status reader_init(reader *r, const softrs_link *link, const softrs_decoder_options *options,
                          bool paired, softrs_error *error);
void reader_release(reader *r);
bool attempt_init(attempt *a, const softrs_link *link);
void attempt_release(attempt *a);

/* The result depends on nothing but the arguments and the decoders' options. */
void decode_candidate(reader *r, const stream *s, const candidate *c, order given, attempt *a);

/* The decoder for a shape, set to its length. */
softrs_decoder *decoder_for(reader *r, shape s);

/* Runs Viterbi's decoder into a frame, and returns the Es/N0. */
double find_path(reader *r, const coded_frame *in, shape sh, bool quickly, uint8_t *frame);

/* The hard decisions of a frame at any placement. */
void read_hard_frame(reader *r, const stream *s, placement p, shape sh, uint8_t *frame);

/* In bytes, up to that of a tone or a repeated sync word, and a third of the count; or 0. */
int shortest_period(const uint8_t *bytes, int count);

/*
 * A slip of one bit leaves fill as it is, and doubles or halves many other bytes. So a frame that
 * is mostly fill can then decode as a multiple of itself. Unlike noise, that spares the fill.
 */
bool may_be_a_multiple(const attempt *a, int bytes);

/* The work of reading a frame and decoding it hard, fitted to timings. */
static inline work hard_work(const softrs_link *link, shape s)
{
    return (work)2000 * link->row.interleave + (work)(s.convolved ? 36 : 24) * s.bytes;
}
