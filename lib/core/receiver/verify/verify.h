/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Verify: whether a frame that decoded is the frame that was sent. It keeps nothing.
 *
 * Good parity alone cannot say. The frame must explain the signal decisively better than noise and
 * silence (parity.h), than an idle transmitter (idle.h), and than every other member of its code's
 * symmetry group (symmetries.h).
 */
#pragma once

#include "receiver/decode/reader.h"
#include "receiver/find/sync_words.h"

typedef enum outcome { GOOD, FAILED, NO_FRAME, UNDECIDED } outcome;

/* What a good frame says of the setting of a link with one size. */
typedef enum size_sign {
    SIZE_FITS,
    SIZE_MAY_FIT, /* it ends in a zero, which a shorter frame could be followed by */
    SIZE_DOUBTED, /* that zero was a correction */
    SIZE_DISPUTED /* and the next sync word came early */
} size_sign;

typedef struct verdict {
    outcome outcome;
    softrs_reason reason; /* if it FAILED */
    int64_t needs;        /* values to wait for, if it is UNDECIDED */
    int64_t explained;    /* if it is GOOD, no other frame starts inside it before this place */
    bool steady;          /* it ends as it should, with no sign of a turn */
    size_sign size;
    int likely_bytes; /* of the body, if a shorter one would explain the signal; else 0 */
    work spent;
} verdict;

/*
 * If another member with the same start clearly wins, it takes the place of the attempt's frame.
 * Only with `can_wait` is the verdict UNDECIDED.
 */
verdict verify(reader *r, const headers *h, const stream *values, bool can_wait, const candidate *c,
               attempt *a);
