/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A header that is a codeword with two parity bytes. Those cannot vouch for a correction, so its
 * likeliest readings are listed with their odds, for later evidence to choose among.
 */
#pragma once

#include "link/il2p.h"
#include "receiver/candidate.h"

enum { MOST_GUESSES = 12 };

typedef struct header_guess {
    uint8_t bytes[IL2P_HEADER_BYTES];
    float odds;   /* in nats, over noise */
    bool classic; /* it is what hard decoding gives */
} header_guess;

typedef struct header_guesses {
    int count;
    header_guess items[MOST_GUESSES]; /* the likeliest first */
    float unlisted;                   /* the odds of all those that were not tried, together */
    work spent;
} header_guesses;

void list_header_guesses(const softrs_link *link, const stream *s, const candidate *c,
                         header_guesses *list);
