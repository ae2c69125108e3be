/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Owns the decoders and buffers with which one thread decodes candidates. */
#pragma once

#include "attempt.h"
#include "inner/coded_frame.h"
#include "stream/budget.h"

typedef struct frame_decoder {
    const softrs_link *link;
    softrs_decoder *decoders[MAX_CODES];
    struct inner_search *searches[MAX_CODES]; /* NULL without an inner code, or without "auto" */
    struct pair_decoder *pair_decoder;        /* NULL unless paired input can be convolved */
    /* The channel's values, the soft bits in the order sent, and those in the code's order. */
    float *values, *soft, *frame_soft;
    int8_t *quantised, *pairs;
    uint64_t *decisions;
    quick_trellis quick;
    uint8_t *body, *spare[2];
} frame_decoder;

/* It must be released, even if this fails. */
softrs_status frame_decoder_init(frame_decoder *d, const softrs_link *link,
                                 const softrs_receiver_options *o, softrs_error *error);
void frame_decoder_release(frame_decoder *d);

/* The Reed-Solomon decoder for a shape, set to its length. */
softrs_decoder *decoder_for(frame_decoder *d, shape s);
