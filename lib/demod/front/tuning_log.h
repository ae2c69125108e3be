/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Where the receiver has been told to listen, now and of late. The stages of a demodulator lag its
 * input, and each asks for the tuning at the time of the samples that it has come to.
 */
#pragma once

#include "common/tape.h"

/* Hertz to each side of the frequency in which a carrier is looked for, with a little to spare. */
static const double SEARCH_HERTZ = 12500;

/* In hertz. The range is infinite until it is narrowed. */
typedef struct tuning {
    double frequency, range;
} tuning;

typedef struct tuning_log {
    tuning now;
    double blocks_a_second;
    tape history; /* a tuning for each block */
} tuning_log;

static inline bool tuning_log_init(tuning_log *tunings, arena *mem, double frequency, double baud)
{
    enum { LONGEST_LAG = 2048 }; /* blocks by which QPSK's soft values can lag, twice over */
    *tunings = (tuning_log){{frequency, INFINITY}, baud / BLOCK_SYMBOLS, {0}};
    return tape_init(&tunings->history, mem, sizeof(tuning), LONGEST_LAG);
}

/* Notes that the samples up to this time have the present tuning. */
static inline void log_tuning(tuning_log *tunings, double seconds)
{
    while ((double)tunings->history.end < seconds * tunings->blocks_a_second)
        *(tuning *)tape_extend(&tunings->history, 1) = tunings->now;
}

static inline tuning tuning_at(const tuning_log *tunings, double seconds)
{
    const tape *const h = &tunings->history;
    const double block =
        fmax(fmax(seconds * tunings->blocks_a_second, 0), (double)(h->end - h->kept));
    return block < (double)h->end ? *(const tuning *)tape_at(h, (int64_t)block) : tunings->now;
}
