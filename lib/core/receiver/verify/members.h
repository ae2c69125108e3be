/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The members of a decoded frame's symmetry group, as frames. */
#pragma once

#include "fits.h"

typedef struct member {
    int shift; /* its byte i is the decoded body's byte i + shift */
    bool complemented;
    int bytes;
    float lead;     /* over the decoded frame */
    int slip_at;    /* its first bytes follow the candidate's sync word, and then it slips; or -1 */
    bool has_sync;  /* of its own, elsewhere */
    bool adoptable; /* the signal shows that it starts at the candidate's sync word */
} member;

/* As sent. Past the decoded body it wraps round, or at another length has zeros. */
unsigned member_byte(const trial *t, const member *m, int i);

/*
 * Writes a member's frame into the reader's spare[1]. Returns whether it is one that can be sent.
 */
bool make_member(const trial *t, const member *m);

/* Whether a body, as sent, is made of codewords. It leaves the frame in the reader's spare[1]. */
bool is_valid_body(reader *r, shape s, const uint8_t *body);

/* Whether a frame's message passes its own check. It leaves the payload in the reader's body. */
bool has_good_payload(reader *r, shape s, const uint8_t *frame, size_t *length);

/* The logarithm of the chance that a frame of so many bytes is sent with this message. */
float message_prior(const trial *t, const uint8_t *frame, int bytes);
