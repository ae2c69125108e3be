/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Whether a frame that decoded is the frame that was sent.
 *
 * Parity alone cannot say. A cyclic code has symmetries: a codeword rotated by whole bytes, its
 * complement, and the same with zeros added or taken at its end can be codewords too, and so can a
 * signal with a short period. Each is a rival account of the signal, which differs from the
 * decoded one only at the frame's edges. All are weighed here, by how well they explain it.
 */
#pragma once

#include "receiver/decode/reader.h"
#include "receiver/find/scanner.h"

typedef enum size_belief { SIZE_UNPROVED, SIZE_RIGHT, SIZE_WRONG } size_belief;

/* What earlier frames have shown. */
typedef struct beliefs {
    placement polarity; /* of the last good frame; at first, upright */
    int unsteady; /* good frames that must follow before a frame can be taken to keep that polarity
                   */
    int in_step;  /* good frames in a row that started where they were expected */
    size_belief size;
} beliefs;

typedef enum ruling {
    ACCEPTED,
    ACCEPTED_IF_SIZE_IS_RIGHT, /* which only the next frame can show */
    UNDECIDED,                 /* until more of the signal is in */
    FAILED,                    /* a frame is there, but which one is in doubt */
    NO_FRAME_HERE
} ruling;

typedef struct verdict {
    ruling ruling;
    int64_t wait_until;
    int likely_bytes; /* of the body, if a shorter one would explain the signal; else 0 */
} verdict;

/*
 * Rules on an attempt that decoded. If a rival with the same start clearly wins, it takes the
 * place of the attempt's frame and of the claim's shape. Only with `can_wait` is it UNDECIDED.
 */
verdict weigh_rivals(reader *r, const scanner *scan, const stream *s, const beliefs *known,
                     bool can_wait, claim *c, attempt *a);

/* Whether a body, as sent, is made of codewords. It leaves the frame in the reader's spare[1]. */
bool is_valid_body(reader *r, shape s, const uint8_t *body);
