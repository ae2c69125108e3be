/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * One stream of soft values with its own receiver, and the way back from its offsets to the signal.
 */
#pragma once

#include "merger.h"
#include "meter.h"

typedef struct branch {
    int number;
    const soft_stream *source;
    softrs_receiver *receiver;
    const merger *merger;
    meter *meter;
    const signal_plan *plan;
    double symbols_a_value;
    int64_t next; /* block of the source */
    size_t unfed; /* values of the blocks before that, which the receiver has yet to take */
    tape
        notes; /* of the blocks that it was given, with frequencies from the tuning of their time */
} branch;

/* Its receiver must be destroyed, even if this fails. `options` lack what a branch sets itself. */
softrs_status branch_init(branch *b, workshop *w, const softrs_link *link,
                          softrs_receiver_options options, softrs_error *error);

/*
 * Hands the receiver the blocks that start before `until`, leaving out those before `from`. Nothing
 * must be unfed.
 */
void queue_blocks(branch *b, double from, double until);

/* The first of the values that the receiver has yet to take. */
const float *unfed_values(const branch *b);

static inline bool has_work(const branch *b)
{
    return b->unfed || softrs_receiver_busy(b->receiver);
}

const softrs_frame *run_branch(branch *b);

/* The time of an offset. */
double time_at(const branch *b, int64_t offset);

reception reception_of(const branch *b, const softrs_frame *frame);
