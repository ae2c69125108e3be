/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Deliver: frames in order, each once. It judges nothing. */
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
    bool holds_failure;   /* the latest, while other readings of its place are tried */
    int64_t withheld_end; /* of the last frame that failed with good parity */
} outbox;

/* It must be released, even if this fails. */
bool outbox_init(outbox *box, const softrs_link *link);
void outbox_release(outbox *box);

/* Lets go of what is held, and forgets the stream. */
void outbox_restart(outbox *box);

void post_good(outbox *box, const candidate *c, const verdict *v, int64_t offset);
void post_failure(outbox *box, const candidate *c, const attempt *a, softrs_reason reason,
                  int64_t offset);

/* NULL if there is none. */
const outgoing *held_failure(const outbox *box);

static inline bool has_frame(const outbox *box)
{
    return box->count > box->holds_failure;
}

const softrs_frame *take_frame(outbox *box);
