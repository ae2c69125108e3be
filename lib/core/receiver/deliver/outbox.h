/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The Deliver step, which gives out the frames in order, each once. It judges nothing. */
#pragma once

#include "receiver/verify/verify.h"

typedef struct outgoing {
    softrs_frame frame;
    softrs_result *words;
    uint8_t *data, *coded;
    int64_t start, end; /* in the history */
} outgoing;

typedef struct outbox {
    const softrs_link *link;
    outgoing slots[2];
    int first, count;
    bool holds_failure;   /* the latest frame failed, and is held while others there are tried */
    int64_t withheld_end; /* where the last frame that failed with good parity ended */
} outbox;

/* It must be released, even if this fails. */
bool outbox_init(outbox *box, const softrs_link *link);
void outbox_release(outbox *box);

/* Lets go of what is held, and forgets the stream. */
void outbox_restart(outbox *box);

void post_good(outbox *box, const candidate *c, const verdict *v, int64_t offset);
void post_failure(outbox *box, const candidate *c, const attempt *a, softrs_reason reason,
                  int64_t offset);

/* The failed frame that is being held, or NULL. */
const outgoing *held_failure(const outbox *box);

static inline bool has_frame(const outbox *box)
{
    return box->count > box->holds_failure;
}

const softrs_frame *take_frame(outbox *box);
