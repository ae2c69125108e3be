/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A receiver is five steps, a folder each: Find, Schedule, Decode, Verify and Deliver.
 *
 * Everything happens at a time, which is a count of values: a stretch is scanned when its headers
 * are in, and a candidate is decoded when it has ended. These events are run in order, each seeing
 * only the values before its time, so the frames do not depend on how the input was cut.
 */
#pragma once

#include "decode/workers.h"
#include "deliver/hints.h"
#include "deliver/outbox.h"
#include "find/finder.h"
#include "schedule/schedule.h"

typedef enum input_state { FLOWING, DRAINING, ENDED } input_state;

struct softrs_receiver {
    const softrs_link *link;
    finder finder;
    schedule schedule;
    workers workers;
    outbox outbox;
    hints hints;

    input_state input;
    int64_t now;
    /* A candidate that has been decoded, and whose verdict needs more values. */
    candidate on_trial;
    attempt *decoded; /* NULL if there is none */
    int64_t trial_needs;
};

/* Whether the values so far end inside a frame whose sync word was clear. */
bool is_in_frame(const softrs_receiver *rx);
