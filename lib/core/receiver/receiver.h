/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The receiver of frames. It has five steps, with a folder each: Find, Schedule, Decode, Verify and
 * Deliver. The "classic receiver" that they refer to slices the values, allows a few wrong bits in
 * the sync word, and decodes hard.
 *
 * Time is a count of soft values. A stretch of the stream is scanned once its headers have come in,
 * and a candidate is decoded once it has ended. These events are run in order, and each sees only
 * the values before its time, so the frames do not depend on how the input was cut.
 */
#pragma once

#include "decode/workers.h"
#include "deliver/advice.h"
#include "deliver/outbox.h"
#include "find/finder.h"
#include "schedule/schedule.h"

/* After the input is finished, a deinterleaver is DRAINING until it has given out what it holds. */
typedef enum input_state { FLOWING, DRAINING, ENDED } input_state;

typedef struct frame_receiver {
    const softrs_link *link;
    finder finder;
    schedule schedule;
    workers workers;
    verifier *verifier;
    outbox outbox;
    advice advice;
    bool classic_only;
    bool (*worth_searching)(void *context, int64_t start, int64_t end,
                            bool faint); /* may be NULL */
    void *context;

    input_state input;
    int64_t now;
    /* A candidate that has been decoded, and whose verdict needs more values. */
    candidate waiting;
    const attempt *decoded; /* NULL if there is none */
    int64_t verdict_needs;
} frame_receiver;

/* As the functions of softrs/link.h, with options that have been read and checked. */
softrs_status frame_receiver_create(const softrs_link *link, const softrs_receiver_options *o,
                                    frame_receiver **receiver, softrs_error *error);
void frame_receiver_destroy(frame_receiver *rx);
softrs_status frame_receiver_configure(frame_receiver *rx, const softrs_decoder_options *options,
                                       softrs_error *error);
const softrs_frame *receive_frames(frame_receiver *rx, const float *soft, size_t count,
                                   size_t *taken);
bool frame_receiver_busy(const frame_receiver *rx);
int64_t frame_receiver_settled(const frame_receiver *rx);
void frame_receiver_finish(frame_receiver *rx);
const char *frame_receiver_hint(frame_receiver *rx);

/* Whether the values so far end inside a frame whose sync word was clear. */
bool is_in_frame(const frame_receiver *rx);
