/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Decodes a candidate by the method that suits its shape, and shares such work among threads.
 *
 * The receiver takes candidates one by one. With several threads, the frames that are likely to
 * come next are decoded beside the one that it asks for, and kept until it asks for them. A
 * candidate gives the same attempt whenever it is decoded, so threads change nothing but the time.
 */
#pragma once

#include "frame_decoder.h"
#include "receiver/find/scanner.h"

#include <stdatomic.h>

typedef struct task {
    candidate candidate;
    attempt attempt;
    bool waiting; /* it is done, and has not been asked for */
} task;

typedef struct workers {
    /* `chains` counts the receivers that hear the same signal, each behind its own demodulator. */
    int threads, chains;
    softrs_thread_runner *run;
    stop_signal stop; /* its context is the runner's pool */
    frame_decoder *frame_decoders;

    attempt single;
    int capacity, count;
    task *tasks;
    effort level; /* of the tasks */
    const history *history;
    int64_t looked_ahead_to;
    atomic_int next_task;
} workers;

/* It must be released, even if this fails. */
softrs_status workers_init(workers *w, const softrs_link *link, const history *values,
                           const softrs_receiver_options *options, softrs_error *error);
void workers_release(workers *w);

/* On error nothing changes. */
softrs_status workers_configure(workers *w, const softrs_decoder_options *options,
                                softrs_error *error);

/* The attempt is the caller's until the next call. It is NULL if the search was stopped. */
attempt *attempt_candidate(workers *w, const scanner *scan, const candidate *c, allowance given);
