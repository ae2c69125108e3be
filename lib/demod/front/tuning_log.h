/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Records the frequency and search range that the user has set, now and in the recent past. The
 * stages of a demodulator lag its input, so each looks up the tuning at the time of its samples.
 */
#pragma once

#include "common/tape.h"

/*
 * Hertz to each side of the tuned frequency in which a carrier is sought, with a little to spare.
 */
static const double SEARCH_HERTZ = 12500;

/* Both are in hertz. The range is infinite unless the user narrows it. */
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
    /* Blocks of history, which is twice the most by which QPSK's soft values lag. */
    enum { LONGEST_LAG = 2048 };
    *tunings = (tuning_log){{frequency, INFINITY}, baud / BLOCK_SYMBOLS, {0}};
    return tape_init(&tunings->history, mem, sizeof(tuning), LONGEST_LAG);
}

/* Records that the samples up to this time have the present tuning. */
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
