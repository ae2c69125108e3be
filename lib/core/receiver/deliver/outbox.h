/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Deliver: frames in order, each once. The latest can be held back until more is known. */
#pragma once

#include "receiver/verify/verify.h"

typedef enum hold {
    NOT_HELD,
    HELD_FAILURE, /* while other readings of the same place are tried */
    HELD_FOR_SIZE /* until the next frame says whether the link's size is right */
} hold;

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
    hold hold;
    int size_proofs;      /* good frames that spoke for the link's size */
    bool size_in_doubt;   /* the last good frame spoke against it */
    int64_t withheld_end; /* of the last frame that failed with good parity */
} outbox;

/* It must be released, even if this fails. */
bool outbox_init(outbox *box, const softrs_link *link);
void outbox_release(outbox *box);

/* Lets go of what is held, and forgets the stream. */
void outbox_restart(outbox *box);

/* Returns false if it failed the frame, as too many in a row seem shorter than the link's size. */
bool post_good(outbox *box, const candidate *c, attempt *a, const verdict *v, int64_t offset);
void post_failure(outbox *box, const candidate *c, attempt *a, softrs_reason reason,
                  int64_t offset);

/* NULL if there is none. */
const outgoing *held_failure(const outbox *box);

static inline bool has_frame(const outbox *box)
{
    return box->count > (box->hold != NOT_HELD);
}

const softrs_frame *take_frame(outbox *box);

/* Sets the frame's rotation, mirroring and lag. */
void describe_rails(const softrs_link *link, placement p, softrs_frame *frame);

double decibels_of(double snr);
