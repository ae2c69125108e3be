/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Runs the ordered-statistics search on the error events that an inner code lists, for codes of
 * bytes.
 */
#pragma once

#include "event_list.h"
#include "set_search.h"

/* The level of a codeword that the listed events cannot make. */
enum { UNEXPLAINED = INT32_MAX };

/* The owner of the events, which alone can judge a codeword. It heads a larger struct. */
typedef struct event_judge event_judge;
struct event_judge {
    /* `level` is the sum over events that give these changes. It updates the fields below. */
    work (*consider)(event_judge *self, const uint8_t *changes, int level);
    int heaviest; /* the highest level that is worth considering */
    bool settled;
};

/*
 * The most that a round adds at random to the level of each event, before it solves the cheapest.
 */
typedef struct jitter {
    int own;            /* in percent of the last solved event's level */
    int stretch;        /* in percent of its own level, and the same for its neighbours */
    int stretch_length; /* in symbols */
} jitter;

static const jitter NO_JITTER = {0};

typedef struct event_search event_search;

event_search *event_search_create(const softrs_code *code, size_t *bytes);

/*
 * The code, the events and their owner must last until the rounds are over. Jitter can choose among
 * `choice` times as many events as it solves.
 */
work event_search_begin(event_search *s, const softrs_code *code, const uint8_t *symbols,
                        const event_list *events, event_judge *owner, int choice);

/* One elimination, and the pairs among 2^list_bits sets of events. */
work event_search_round(event_search *s, int list_bits, jitter moved);
