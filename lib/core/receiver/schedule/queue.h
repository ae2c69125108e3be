/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Holds the candidates that wait to be decoded, and picks the next.
 *
 * The earliest solid candidate is the leader. Those that start later wait for it, as they may be
 * only part of its payload, and so frames come out in order. Those that start earlier are fainter,
 * and each is tried as soon as it has ended.
 */
#pragma once

#include "receiver/candidate.h"

/* The most candidates that can wait at once. */
enum { MAX_CANDIDATES = 4096 };

typedef struct queue {
    int count;
    int leader, next; /* indices; -1 if there is none */
    candidate items[MAX_CANDIDATES];
} queue;

/*
 * When the queue is full, the faintest candidate is dropped. With `thin`, so is each that the new
 * one starts inside and equals in evidence, as in a train of sync words.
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

/* Whether a candidate starts at this position, or up to WIDEST_RAILS values before it. */
bool any_starts_at(const queue *q, int64_t start);

/* Whether the same frame waits with another bias. Both get hard decoding before either a search. */
bool has_other_bias(const queue *q, const candidate *c);

/* Notes that the next candidate failed hard decoding, and lets others at its place go first. */
void put_off_next(queue *q);
