/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Lists the error events of a word with no inner code: single bits, and runs of two. */
#pragma once

#include "events.h"
#include "flip_sets.h"

typedef struct word_events {
    event_source source;
    const received_word *word;
    judge *judge;
    bool has_pairs;
    uint16_t columns[MAX_BITS];    /* of each listed event */
    uint16_t neighbours[MAX_BITS]; /* a second column that flips with it, if any */
} word_events;

void word_events_begin(word_events *events, received_word *word, judge *j);

/* Lists any unsolved bit, and the solved ones of the window, which may be wrong too. */
void list_word_events(word_events *events, const binary_image *image, const bit_order *order,
                      int window, bool with_pairs, flip_sets *sets);

/* Orders the bits with each level drawn towards the mean of those around it. */
void order_bits_smoothly(bit_order *order, const softrs_code *code, const uint8_t *levels);

/* The columns in order once up to `jitter` is added to each level. */
void shuffle_bits(const bit_order *order, int jitter, uint64_t *random, uint16_t *columns);
