/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Decodes IL2P's header, a codeword with two parity bytes. So few cannot confirm a correction, so
 * the likeliest guesses are listed with their odds, for later evidence to choose among.
 */
#pragma once

#include "link/il2p.h"
#include "receiver/candidate.h"

/* The most guesses that are kept for one header. */
enum { MOST_GUESSES = 12 };

typedef struct header_guess {
    uint8_t bytes[IL2P_HEADER_BYTES];
    float odds;   /* its log-odds against noise, in nats */
    bool classic; /* it is what hard decoding gives */
} header_guess;

typedef struct header_guesses {
    int count;
    header_guess items[MOST_GUESSES]; /* the likeliest first */
    float unlisted;                   /* the summed log-odds of all headers that were not tried */
    work spent;
} header_guesses;

void list_header_guesses(const softrs_link *link, const stream *s, const candidate *c,
                         header_guesses *list);
