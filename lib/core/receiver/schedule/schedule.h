/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Schedule: for each candidate, a turn and an effort. It owns the only queue, and the only account
 * of work. Every candidate gets hard decoding; the others on the same values only decide who gets a
 * search.
 */
#pragma once

#include "queue.h"
#include "stream/budget.h"

enum { REMEMBERED_FAILURES = 8 };

typedef struct schedule {
    queue queue;
    budget budget;
    bool has_turbo;                          /* which soon gives up on a false sync word */
    candidate failures[REMEMBERED_FAILURES]; /* the strongest of late */
} schedule;

void schedule_restart(schedule *s, int64_t now);

/* Takes a candidate from the finder; the context is a schedule. */
void schedule_take(void *context, const candidate *found);

/* Places after the leader can wait to be scanned, unless later candidates must thin the queue. */
static inline bool wants_candidates(const schedule *s)
{
    return s->queue.leader < 0 || budget_is_empty(&s->budget);
}

/* Whether a candidate is likely enough for a full search. */
bool deserves_search(const schedule *s, const candidate *c);

/* What one that is not gets. */
effort fallback_effort(const schedule *s, const candidate *c);

/* Whether it lies inside a solid candidate that failed, whose payload it may be part of. */
bool is_enclosed(const schedule *s, const candidate *c);

/* Notes a failure. Returns whether a frame was most likely sent there, and this was its size. */
bool note_failure(schedule *s, const candidate *c);
