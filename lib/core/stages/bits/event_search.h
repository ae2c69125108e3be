/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The bit search on a table of events, for codes of whole bytes. Inner codes fill the table. */
#pragma once

#include "event_list.h"
#include "set_search.h"

/* The level of a candidate that the table's events cannot make. */
enum { UNEXPLAINED = INT32_MAX };

/* Whoever knows what the events mean, and so can judge a codeword. It heads a larger struct. */
typedef struct referee referee;
struct referee {
    /* `level` is the sum over events that give these changes. It updates the fields below. */
    work (*consider)(referee *self, const uint8_t *changes, int level);
    int heaviest; /* the highest level that is worth considering */
    bool settled;
};

/* The most that a round adds at random to the level of each event, before it solves the cheapest.
 */
typedef struct jitter {
    int own;     /* in percent of the last solved event's level */
    int stretch; /* in percent of its own level, and the same for its neighbours */
} jitter;

typedef struct event_search event_search;

event_search *event_search_create(const softrs_code *code, size_t *bytes);
event_table *table_of(event_search *s);

/* Starts on the filled table. The code and the referee must last until the rounds are over. */
work event_search_begin(event_search *s, const softrs_code *code, const uint8_t *symbols,
                        referee *arbiter, bool will_jitter);

/* One elimination, and the pairs among 2^list_bits sets of events. */
work event_search_round(event_search *s, int list_bits, jitter moved);
