/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A receiver's state. receiver.c takes in values and finds claims, effort.c decodes them, and
 * settle.c rules on them.
 *
 * Everything happens at a position in the stream: a place is scanned when its header has arrived,
 * and a claim is settled when it is due. Events are run in that order, each seeing only the values
 * before it, so the frames do not depend on how the input was cut.
 */
#pragma once

#include "link/branch_interleaver.h"
#include "receiver/decode/workers.h"
#include "receiver/deliver/hints.h"
#include "receiver/deliver/outbox.h"
#include "receiver/schedule/queue.h"
#include "receiver/verify/verify.h"

/* Where the next frame of a continuous stream starts. */
typedef struct expectation {
    bool pending; /* no claim has been made there yet */
    int apart;    /* good frames in a row that were not where they were expected */
    int misses;   /* frames since the last that decoded or had a clear marker */
    placement place;
} expectation;

/* Work that searches may still do. It is earned as the signal goes by. */
typedef struct allowance {
    double max_load; /* 0 without a bound */
    double credit;
    int64_t earned_to;
    double dearest; /* of the searches so far */
    bool saving;    /* it allows only small ones */
} allowance;

struct softrs_receiver {
    const softrs_link *link;
    branch_deinterleaver *deinterleaver; /* NULL without one */
    history history;
    int64_t kept; /* values that a claim may still need */
    bool finishing;

    scanner scanner;
    int64_t scanned;      /* the first position that has not been */
    int64_t scan_held_at; /* the start of a claim that later places wait for; else INT64_MAX */
    claims claims;
    claim last_failed;

    expectation next;
    beliefs known;
    allowance allowance;
    workers workers;
    outbox outbox;
    hints hints;
};

/* Decodes the claim that is due, and posts what comes of it. */
void settle_next_claim(softrs_receiver *rx);

/* Whether the values so far end inside a frame whose marker was clear. */
bool is_in_frame(const softrs_receiver *rx);
