/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A receiver's readers, one for each thread.
 *
 * The receiver settles claims one by one. With several threads, the frames that are likely to come
 * next are decoded beside the one that it asks for, and kept until it asks for them. A claim gives
 * the same attempt whenever it is decoded, so threads change nothing but the time.
 */
#pragma once

#include "reader.h"
#include "receiver/find/scanner.h"

#include <stdatomic.h>

typedef struct task {
    claim claim;
    attempt attempt;
    bool waiting; /* it is done, and has not been asked for */
} task;

typedef struct workers {
    int threads;
    softrs_thread_runner *run;
    void *pool;
    reader *readers;

    attempt single;
    int capacity, count;
    task *tasks;
    const history *history;
    int64_t foreseen_to;
    atomic_int next_task;
} workers;

/* It must be released, even if this fails. */
softrs_status workers_init(workers *w, const softrs_link *link, const history *values,
                           const softrs_receiver_options *options, softrs_error *error);
void workers_release(workers *w);

/* On error nothing changes. */
softrs_status workers_configure(workers *w, const softrs_decoder_options *options,
                                softrs_error *error);

/* The attempt is the caller's until the next call. At most `searches` claims are decoded for it. */
attempt *attempt_claim(workers *w, const scanner *scan, const claim *c, effort most, int searches);
