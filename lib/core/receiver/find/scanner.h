/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds markers in the soft values, in every arrangement that the link allows, and makes claims. */
#pragma once

#include "link/length_word.h"
#include "receiver/candidate.h"

enum { MAX_SCAN = 1024, MAX_SIGHTS = 2 * RAIL_ORDERS * MAX_PUNCTURE_PERIOD };

/* One way that a marker can look, for a frame that starts at position 0. */
typedef struct sight {
    placement place;
    int size;
    int offset; /* where the pattern starts */
    sign_pattern pattern;
} sight;

typedef struct scanner {
    marker_table markers;
    length_words lengths;
    int reach; /* values from a frame's start that its claims are made from */
    int step;  /* positions that can be scanned before a claim among them could fall due */
    int sight_count;
    sight sights[MAX_SIGHTS];
} scanner;

void scanner_init(scanner *s, const softrs_link *link);

typedef void claim_taker(void *context, const claim *found);

/* Makes the claims that start from `from` and before `to`, at most MAX_SCAN later. */
void scan(const scanner *s, const stream *values, int64_t from, int64_t to, claim_taker *take,
          void *context);

/* Makes the claims at a place where a frame ended, however faint the marker is there. */
void claim_expected(const scanner *s, const stream *values, placement p, claim_taker *take,
                    void *context);

/* The log-likelihood ratios of the bits of a claim's length word. */
void read_length_word(const scanner *s, const stream *values, const claim *c, float *ratios);
