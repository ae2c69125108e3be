/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Verify: whether a frame that decoded is the frame that was sent. Good parity alone cannot say.
 * The frame must explain the signal decisively better than every hypothesis in verify.c's table.
 */
#pragma once

#include "receiver/decode/frame_decoder.h"
#include "receiver/find/sync_words.h"

typedef enum outcome { GOOD, FAILED, NO_FRAME, UNDECIDED } outcome;

typedef struct verdict {
    outcome outcome;
    softrs_reason reason;   /* if it FAILED */
    int64_t needs;          /* values to wait for, if it is UNDECIDED */
    const attempt *attempt; /* if it is GOOD: the one given, or a mended copy until the next call */
    int64_t explained;      /* and no other frame starts inside it before this place */
    bool steady;            /* and it ends with no sign of a turn */
    int excess, skipped;    /* bytes by which the link's size or start has proved wrong, or 0 */
    work spent;
} verdict;

typedef struct verifier verifier;

/* It borrows the reader's hard decoders. NULL without memory; else it is for release(). */
verifier *verifier_create(frame_decoder *r, const headers *h, stop_signal stop);

/* Forgets what the frames so far have said of the link's settings. */
void verifier_restart(verifier *v);

/* It is UNDECIDED only with `can_wait`, or if it was stopped; then it needs no more values. */
verdict verify(verifier *v, stream values, bool can_wait, const candidate *c, const attempt *a);
