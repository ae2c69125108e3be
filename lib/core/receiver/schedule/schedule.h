/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The Schedule step, which decides when each candidate is decoded, and with what effort. It owns
 * the queue and the budget. Every candidate gets hard decoding; its rivals on the same values
 * decide only whether it gets a search.
 */
#pragma once

#include "queue.h"
#include "stream/budget.h"

/* The number of failed candidates that are kept, as rivals of those that overlap them. */
enum { REMEMBERED_FAILURES = 8 };

typedef struct schedule {
    queue queue;
    budget budget;
    bool has_turbo;                          /* turbo decoding soon gives up on a false sync word */
    candidate failures[REMEMBERED_FAILURES]; /* the strongest recent ones */
} schedule;

void schedule_restart(schedule *s, int64_t now);

/* Takes a candidate from the finder; the context is a schedule. */
void schedule_take(void *context, const candidate *found);

/*
 * Whether to scan on. While there is a leader that can wait, unless the budget is empty and later
 * candidates are needed to thin the queue.
 */
static inline bool wants_candidates(const schedule *s)
{
    return s->queue.leader < 0 || budget_is_empty(&s->budget);
}

/* Whether a candidate is likely enough for a full search. */
bool deserves_search(const schedule *s, const candidate *c);

/* The effort for a candidate that does not deserve a full search. */
effort fallback_effort(const schedule *s, const candidate *c);

/* Whether it lies inside a solid candidate that failed, whose payload it may be part of. */
bool is_enclosed(const schedule *s, const candidate *c);

/* Notes a failure. Returns whether a frame was most likely sent there, and this was its size. */
bool note_failure(schedule *s, const candidate *c);
