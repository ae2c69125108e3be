/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Frames on their way to the caller. One can be held back until the next has been ruled on. */
#pragma once

#include "receiver/decode/reader.h"

typedef struct outgoing {
    softrs_frame frame;
    softrs_result *words;
    uint8_t *data, *coded;
} outgoing;

typedef struct outbox {
    const softrs_link *link;
    outgoing slots[2];
    int first, count;
    bool holding; /* the latest frame */
} outbox;

/* It must be released, even if this fails. */
bool outbox_init(outbox *box, const softrs_link *link);
void outbox_release(outbox *box);

/*
 * Unwraps an attempt into the next free slot, without posting it. The frame fails there if its
 * payload fails its own check.
 */
softrs_frame *draft_frame(outbox *box, const claim *c, const attempt *a, int64_t offset);

/* Posts the draft, which lets go of a frame that was held. */
void post_draft(outbox *box, bool hold);

/* Marks the frame that is held, if any, as failed. */
void fail_held_frame(outbox *box);

static inline bool has_frame(const outbox *box)
{
    return box->count > box->holding;
}

const softrs_frame *take_frame(outbox *box);
