/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Works out what a link's sync words look like in the soft values, and how well a place matches. */
#pragma once

#include "link/header.h"
#include "receiver/candidate.h"

/* The most channel values of a sync word and tag: two a bit behind the convolutional code. */
enum { MAX_SYNC_VALUES = 2 * MAX_SYNC_BITS };

/* The values of a frame that its sync word and tag fix, up to their polarity. */
typedef struct sync_signal {
    int skipped; /* values before them, which depend on what was sent earlier */
    int count, stride;
    int common; /* how many of them the classic receiver finds a frame by */
    int8_t signs[MAX_SYNC_VALUES];
} sync_signal;

/* Every sync word and length field that a link's frames can start with. */
typedef struct headers {
    const softrs_link *link;
    line_code undone; /* the line code that is undone before values are compared */
    sync_signal signals[MAX_SIZES];
    length_words lengths;
} headers;

void headers_init(headers *h, const softrs_link *link);

/* No link has both several sizes and several phases. */
static inline const sync_signal *signal_of(const headers *h, int size, int phase)
{
    return &h->signals[size + phase];
}

/* Whether a third of the sync word or more depends on the scrambler's bits from before it. */
static inline bool scrambler_can_hide(const headers *h, const sync_signal *signal)
{
    return 3 * line_memory(h->undone) >= signal->count;
}

/*
 * Writes the values at a frame's sync word, each times the word's sign, and returns their count.
 * If they mostly disagree, and a negated signal could be the cause, it negates `p` first.
 */
int read_sync(const headers *h, const stream *s, placement *p, int size, float *agreeing);

/*
 * Weighs the values that read_sync() wrote, and leaves `classic` false. To save work, evidence
 * under `least` nats may be given as zero.
 */
sync_match match_values(const float *agreeing, int count, float least);

/* Does both steps, and sets `classic`. It leaves the values in `agreeing`. */
sync_match match_sync(const headers *h, const stream *s, placement *p, int size, float least,
                      float *agreeing);
