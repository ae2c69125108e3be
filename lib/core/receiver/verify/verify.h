/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The Verify step, which decides whether a frame that decoded is the frame that was sent. Good
 * parity alone cannot say. The frame must explain the signal decisively better than every
 * hypothesis in the table of verify.c.
 */
#pragma once

#include "receiver/decode/frame_decoder.h"
#include "receiver/find/sync_words.h"

typedef enum outcome { GOOD, FAILED, NO_FRAME, UNDECIDED } outcome;

typedef struct verdict {
    outcome outcome;
    softrs_reason reason;   /* if it FAILED */
    int64_t needs;          /* if it is UNDECIDED: the position to wait for */
    const attempt *attempt; /* if it is GOOD: the one given, or a mended copy until the next call */
    int64_t explained;      /* if it is GOOD: no other frame starts inside it before this */
    bool steady;            /* if it is GOOD: it shows no phase slip */
    int excess, skipped;    /* the bytes by which frame_size or skip_bytes has proved wrong */
    work spent;
} verdict;

typedef struct verifier verifier;

/* It borrows the hard decoders of `d`. Returns NULL without memory; free it with release(). */
verifier *verifier_create(frame_decoder *r, const headers *h, stop_signal stop);

/* Forgets what the frames so far have said of the link's settings. */
void verifier_restart(verifier *v);

/*
 * The verdict is UNDECIDED only with `can_wait`, or if Verify was stopped. After a stop it needs no
 * more values, only another call.
 */
verdict verify(verifier *v, stream values, bool can_wait, const candidate *c, const attempt *a);
