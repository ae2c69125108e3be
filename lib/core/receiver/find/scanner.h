/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Looks for sync words in the soft values, in every polarity, order of the rails and phase of the
 * puncturing that the link allows. A quick test of the signs picks the places for a test of the
 * soft values.
 */
#pragma once

#include "sizes.h"

/* The most places in one scan, and the most forms that a link's sync word can take. */
enum { MAX_SCAN = 1024, MAX_PATTERNS = 2 * RAIL_ORDERS * MAX_PUNCTURE_PERIOD };

/* One way that a sync word can look, for a frame that starts at position 0. */
typedef struct sync_pattern {
    placement place;
    int size;
    int offset; /* where the signs start */
    sign_pattern signs;
    int classic_tolerance;
} sync_pattern;

typedef struct scanner {
    headers headers;
    int reach; /* how many values from a frame's start it takes to make its candidates */
    int pattern_count;
    sync_pattern patterns[MAX_PATTERNS];
} scanner;

void scanner_init(scanner *s, const softrs_link *link);

/* Where a scan's candidates go, and the work that it has taken. */
typedef struct candidate_sink {
    void (*take)(void *context, const candidate *found);
    void *context;
    bool classic_only; /* to save work, only those that the classic receiver would try */
    work spent;
} candidate_sink;

/* Makes the candidates that start from position `from` up to `to`, at most MAX_SCAN later. */
void scan(const scanner *s, const stream *values, int64_t from, int64_t to, candidate_sink *out);

/* Makes those at a place where a frame ended, however faint the sync word is there. */
void scan_in_step(const scanner *s, const stream *values, placement p, candidate_sink *out);
