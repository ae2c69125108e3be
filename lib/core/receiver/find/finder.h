/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Find: from soft values to candidates. It owns the history, and where the next frame is due.
 *
 * The stream is scanned in stretches whose ends do not depend on how the input was cut, each as
 * soon as its last header is in. That is before any frame that starts in it can end.
 */
#pragma once

#include "deinterleaver.h"
#include "packets.h"

/* Where the next frame of a continuous stream starts. */
typedef struct expectation {
    bool pending; /* it has not been scanned yet */
    bool steady;
    int apart;  /* good frames in a row that were not where they were expected */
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
    int64_t scanned; /* the first place that has not been */
    expectation next;
    placement last_good; /* where it ended */
} finder;

/* It takes in up to `frames` frames at once. It must be released, even if this fails. */
bool finder_init(finder *f, const softrs_link *link, int frames, bool paired);
void finder_release(finder *f);

/* Starts a new stream after the values so far. */
void finder_restart(finder *f);

/* Returns how many values it took. All that could be done with the earlier ones must be done. */
size_t finder_take(finder *f, const float *soft, size_t count);

/* At the end of the input: gives out more of what an interleaver holds, or returns false. */
bool finder_drain(finder *f);

/* The values that the next stretch needs. */
int64_t next_scan_time(const finder *f);
void scan_next(finder *f, candidate_sink *out);

/* After a good frame that explains the values before a place. `ending` is where it lay at last. */
void finder_pass_good(finder *f, const candidate *c, placement ending, int64_t explained,
                      bool steady);

/* A stream keeps its step through a few frames that fail, and through any that were `seen`. */
void finder_pass_failed(finder *f, const candidate *c, bool seen);

/* Where in the input a candidate starts. */
int64_t offset_of(const finder *f, const candidate *c);
