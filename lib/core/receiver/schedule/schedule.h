/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a claim is worth in work. */
#pragma once

#include "receiver/receiver.h"

/* Nats by which another claim on the same values must lead, to take a faint one's search. */
static const float OUTSHINES = 2;

/* What an unreadable marker is worth in a continuous stream: more than noise mostly gives nearby.
 */
static const float IN_STEP = 11;

/* The first frame of a burst is out of step, but two in a row mean frames with gaps between. */
static inline bool is_in_step(const softrs_receiver *rx, const claim *c)
{
    return c->expected && rx->next.apart < 2;
}

/* Neighbours in a stream overlap by a value or two, as their rails and clocks differ. */
static inline bool overlap(const claim *a, const claim *b)
{
    return a->start + WIDEST_RAILS < b->end && b->start + WIDEST_RAILS < a->end;
}

/*
 * Decodes a claim with the effort that it deserves. One that a likelier claim covers gets hard
 * decoding now, and its search only after that one: NULL means that the claim must be taken again
 * when it is due.
 */
attempt *attempt_or_put_off(softrs_receiver *rx, claim *c);
