/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The Find step, which turns soft values into candidates. It owns the history of values, and knows
 * where the next frame is due.
 *
 * The stream is scanned in stretches whose ends do not depend on how the input was cut. Each is
 * scanned as soon as its last header is in, which is before any frame that starts in it can end.
 */
#pragma once

#include "deinterleaver.h"
#include "packets.h"

/* Where the next frame of a continuous stream starts. */
typedef struct expectation {
    bool pending; /* it has not been scanned yet */
    bool steady;
    int apart;  /* consecutive good frames that were not where they were expected */
    int misses; /* frames since the last that decoded or had a clear sync word */
    placement place;
} expectation;

typedef struct finder {
    scanner scanner;
    packet_finder packets;
    meteor_deinterleaver *deinterleaver; /* NULL without one */
    history history;
    int64_t kept;    /* values that a candidate may still need */
    int step;        /* places in a stretch */
    int64_t scanned; /* the first place that has not been scanned */
    expectation next;
    placement last_good; /* where the last good frame ended */
} finder;

/* Its history has room for `frames` frames ahead. It must be released, even if this fails. */
bool finder_init(finder *f, const softrs_link *link, int frames, bool paired);
void finder_release(finder *f);

/* Starts a new stream after the values so far. */
void finder_restart(finder *f);

/* Returns how many values it took. It may forget old ones, so run all events that are due first. */
size_t finder_take(finder *f, const float *soft, size_t count);

/* At the end of the input: gives out more of what an interleaver holds, or returns false. */
bool finder_drain(finder *f);

/* The position up to which values must have come in before the next stretch is scanned. */
int64_t next_scan_time(const finder *f);
void scan_next(finder *f, candidate_sink *out);

/*
 * Moves on past a good frame, in which no other starts before the position `explained`. `ending` is
 * the placement that its last bytes fit.
 */
void finder_pass_good(finder *f, const candidate *c, placement ending, int64_t explained,
                      bool steady);

/*
 * Expects the next frame right after one that failed. That goes on through a few frames that left
 * no trace, and through any that were clearly `seen`.
 */
void finder_pass_failed(finder *f, const candidate *c, bool seen);

/* Where in the input a candidate starts. */
int64_t offset_of(const finder *f, const candidate *c);
