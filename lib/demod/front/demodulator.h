/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A demodulator turns chunks of samples into one or more streams of soft values, its branches. */
#pragma once

#include "soft_stream.h"

#include <softrs/link.h>

enum { MAX_BRANCHES = 7 };

/* How far from `frequency` a carrier is looked for, with a little to spare. */
static const double SEARCH_HERTZ = 12500;

/* What is known of the signal. Frequencies are in hertz here. */
typedef struct signal_plan {
    const softrs_link_info *link;
    bool is_iq;
    double sample_rate, baud, frequency;
    double tones[2];
} signal_plan;

typedef struct demodulator {
    /* It may change the chunk. */
    void (*demodulate)(struct demodulator *self, float *chunk);
    int chunk_size; /* samples */
    int branch_count;
    soft_stream *branches[MAX_BRANCHES]; /* the most sensitive first */
} demodulator;

/* Samples: no more than a cache holds. */
enum { LARGEST_CHUNK = 1 << 14 };

/* About four blocks. */
static inline int chunk_size_at(double samples_a_symbol)
{
    return (int)fmin(ceil(4 * BLOCK_SYMBOLS * samples_a_symbol), LARGEST_CHUNK);
}

/* How far to each side a band's filter passes, as a share of its rate. */
static const double PASSED = 0.45;

/*
 * The multiple of SPS samples a symbol that holds a signal up to `reach` away with its flanks, or
 * all that the input has. Its bound limits the work, and so the search under 110 baud.
 */
static inline int parts_for(double reach, double samples_a_symbol)
{
    const double flanks = 1.5, most = 64;
    return (int)fmin(ceil(fmin((reach + flanks) / PASSED, samples_a_symbol) / SPS), most);
}

/*
 * These refuse a rate that cannot work. What they make is the workshop's, or NULL without memory.
 */
typedef softrs_status demodulator_maker(workshop *w, const signal_plan *plan, demodulator **made,
                                        softrs_error *error);
demodulator_maker make_fsk_demodulator, make_afsk_demodulator, make_psk_demodulator,
    make_dbpsk_demodulator;
