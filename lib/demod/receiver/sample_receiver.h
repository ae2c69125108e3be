/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The sample receiver's state: a demodulator, a chain for each of its streams, and the merger. */
#pragma once

#include "chain.h"
#include "front/chunker.h"

/* Hints that are remembered, so that one which several chains give is passed on only once. */
enum { MOST_HINTS = 16 };

typedef enum input_state {
    FLOWING,
    FLUSHING, /* zeros push the last samples through the demodulator */
    ENDING    /* the receivers give what they still hold */
} input_state;

struct softrs_sample_receiver {
    const softrs_link *link;
    softrs_sample_options options;
    signal_plan plan;
    arena arena;
    tuning_log tunings;
    tuning wanted; /* it goes into the log once the samples before it are demodulated */
    chunker chunker;
    demodulator *demodulator;
    int chain_count;
    chain chains[MAX_STREAMS];
    merger merger;
    int shown; /* the track whose soft values are passed on */
    signal_meter meter;
    softrs_sample_status status;

    input_state input;
    bool unsettled;             /* the chains have had values since settle() last ran */
    int64_t samples;            /* taken so far, with `zeros` */
    int64_t zeros;              /* samples that were added to flush earlier inputs */
    int64_t start, end;         /* of the present input, counted as `samples` is */
    uint64_t hints[MOST_HINTS]; /* hashes of the identifiers of those given */
    int hint_count;
};

/* After the demodulator a symbol is the link's, even if it was two halves on the air. */
static inline double baud_of(const softrs_sample_receiver *rx)
{
    return rx->plan.link->options.baud;
}

static inline double samples_a_symbol(const softrs_sample_receiver *rx)
{
    return rx->plan.sample_rate / baud_of(rx);
}

static inline uint64_t hash_of(const void *bytes, size_t count)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash = hash * 1000003 + ((const uint8_t *)bytes)[i];
    return hash;
}

/* Offers the merger a chain's frame, with its offsets turned into samples. */
void report_frame(softrs_sample_receiver *rx, const chain *c, const softrs_frame *found);

/* Gives the user's callback the values that were just queued for the nearest signal. */
void pass_on_soft_values(softrs_sample_receiver *rx);
