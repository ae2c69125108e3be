/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A chain is one of the demodulator's streams of soft values, with its own link receiver. It keeps
 * the notes of those values, to turn a frame's offset back into a time and a frequency.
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
    int64_t next; /* the first block of the source that is not yet queued */
    size_t unfed; /* queued values that the receiver has yet to take */
    tape notes;   /* of the queued blocks; frequencies count from the tuning of their time */
} chain;

/* Its receiver must be destroyed, even if this fails. It fills in the `options` of its stream. */
softrs_status chain_init(chain *c, arena *mem, const softrs_link *link,
                         softrs_receiver_options options, softrs_error *error);

/*
 * Queues for the receiver the blocks that start from the time `from` to just before `until`, and
 * drops earlier ones. The receiver must have taken all that was queued before.
 */
void queue_blocks(chain *c, double from, double until);

/* The first of the values that the receiver has yet to take. */
const float *unfed_values(const chain *c);

static inline bool has_work(const chain *c)
{
    return c->unfed || softrs_receiver_busy(c->receiver);
}

/* Calls the receiver once with the queued values, and returns its frame or NULL. */
const softrs_frame *run_chain(chain *c);

/* The time of one of the receiver's offsets, in symbols. */
double time_at(const chain *c, int64_t offset);

signal_stats stats_of_frame(const chain *c, const softrs_frame *frame);
