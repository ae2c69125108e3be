/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The claims that wait for their last value. */
#pragma once

#include "receiver/candidate.h"

enum { MAX_CLAIMS = 4096 };

typedef struct claims {
    int count;
    int64_t next_due; /* INT64_MAX if there is none */
    claim items[MAX_CLAIMS];
} claims;

/* When the list is full, the faintest claim gives way. */
void add_claim(claims *open, const claim *next);

/* Removes the claim that is due first; of several, the one with the most evidence. */
claim take_due_claim(claims *open);

/* Makes the claims that were put off, and end before this one, due before it. Returns whether any
 * were. */
bool hurry_claims_before(claims *open, const claim *next);

void cancel_claims_before(claims *open, int64_t position);
