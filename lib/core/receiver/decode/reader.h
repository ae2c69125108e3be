/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decodes one claim: walks a link's row from the air inwards. Each thread has its own reader. */
#pragma once

#include "decoder/words.h"
#include "inner/coded_frame.h"
#include "receiver/candidate.h"

/* What came of decoding a claim. Both frames are in the code's order, without the randomiser. */
typedef struct attempt {
    softrs_result result;
    softrs_result *words;
    uint8_t *frame;
    uint8_t *received; /* the hard decisions */
    placement ending;  /* where the frame would lie by its last bytes, which a slip moves */
    int erased[SOFTRS_MAX_INTERLEAVE]; /* for each word, bytes of which nothing was received */
    double snr;                        /* Es/N0 as a ratio */
    work spent;
} attempt;

typedef struct reader {
    const softrs_link *link;
    softrs_decoder *decoders[MAX_CODES];
    struct inner_search *searches[MAX_CODES]; /* NULL without an inner code, or without "auto" */
    float *values, *soft, *frame_soft;
    int8_t *quantised, *pairs;
    uint64_t *decisions;
    uint8_t *body, *spare[2];
} reader;

/* Each must be released, even if this fails. */
softrs_status reader_init(reader *r, const softrs_link *link, const softrs_decoder_options *options,
                          softrs_error *error);
void reader_release(reader *r);
bool attempt_init(attempt *a, const softrs_link *link);
void attempt_release(attempt *a);

/* The result depends on nothing but the arguments and the decoders' options. */
void decode_claim(reader *r, const stream *s, const claim *c, effort most, attempt *a);

/* The decoder for a shape, set to its length. */
softrs_decoder *decoder_for(reader *r, shape s);

/* The hard decisions of a frame at any placement. */
void read_hard_frame(reader *r, const stream *s, placement p, shape sh, uint8_t *frame);

/* The values of a convolved body. They are good until the reader next reads the stream. */
coded_frame convolved_frame(reader *r, const stream *s, placement p, shape sh);

/*
 * The log-likelihood ratios of a body's bits as sent, and of `around` bytes on each side. The
 * result points at the body's first, and is good until the reader's next call.
 */
const float *read_ratios(reader *r, const stream *s, placement p, shape sh, int around);

/* The result of a whole frame, from those of its words. */
softrs_result result_of_words(const softrs_result *words, int count);
