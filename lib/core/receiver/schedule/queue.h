/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The candidates that wait for their turn.
 *
 * The earliest solid candidate leads. What starts later waits for it, as it may only be part of its
 * payload, and so frames come out in order. What starts earlier is fainter, and is tried at its
 * end.
 */
#pragma once

#include "receiver/candidate.h"

enum { MAX_CANDIDATES = 4096 };

typedef struct queue {
    int count;
    int leader, next; /* indices; -1 if there is none */
    candidate items[MAX_CANDIDATES];
} queue;

/*
 * When the queue is full, the faintest gives way. With `thin`, so do all that the new one starts
 * inside and matches in strength, as in a train of sync words.
 */
void enqueue(queue *q, const candidate *c, bool thin);

/* Call it after adding candidates. */
void order_queue(queue *q);

/* The candidate whose turn is next, or NULL. */
static inline const candidate *next_in_queue(const queue *q)
{
    return q->next < 0 ? NULL : &q->items[q->next];
}

void remove_next(queue *q);

/* Removes those that start from one place and before another. */
void remove_starting(queue *q, int64_t from, int64_t to);

/* Or as much earlier as a rail can lie. */
bool any_starts_at(const queue *q, int64_t start);

/* Whether the same frame waits with another bias. Both get hard decoding before either a search. */
bool has_other_bias(const queue *q, const candidate *c);
void put_off_next(queue *q);
