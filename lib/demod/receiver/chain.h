/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * One stream of soft values with its own receiver, and the way back from its offsets to the signal.
 */
#pragma once

#include "merger.h"
#include "meter.h"

typedef struct chain {
    int number;
    const soft_stream *source;
    softrs_receiver *receiver;
    const merger *merger;
    signal_meter *meter;
    const signal_plan *plan;
    double symbols_a_value;
    int64_t next; /* block of the source */
    size_t unfed; /* values of the blocks before that, which the receiver has yet to take */
    tape
        notes; /* of the blocks that it was given, with frequencies from the tuning of their time */
} chain;

/* Its receiver must be destroyed, even if this fails. `options` lack what a branch sets itself. */
softrs_status chain_init(chain *c, arena *mem, const softrs_link *link,
                         softrs_receiver_options options, softrs_error *error);

/*
 * Hands the receiver the blocks that start before `until`, leaving out those before `from`. Nothing
 * must be unfed.
 */
void queue_blocks(chain *c, double from, double until);

/* The first of the values that the receiver has yet to take. */
const float *unfed_values(const chain *c);

static inline bool has_work(const chain *c)
{
    return c->unfed || softrs_receiver_busy(c->receiver);
}

const softrs_frame *run_chain(chain *c);

/* The time of an offset. */
double time_at(const chain *c, int64_t offset);

signal_stats stats_of_frame(const chain *c, const softrs_frame *frame);
