/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A demodulator turns chunks of samples into one or more streams of soft values, its branches. */
#pragma once

#include "soft_stream.h"
#include "tuning_log.h"

#include <softrs/link.h>

enum { MAX_STREAMS = 13 };

/* Symbols after its last sample by which a frame of FSK has left the demodulator and its receiver.
 */
enum { LONGEST_DELAY = 4096 };

/* What is known of the signal. Frequencies are in hertz here. */
typedef struct signal_plan {
    const softrs_link_info *link;
    bool is_iq, is_fm_audio;
    double sample_rate;
    double baud;      /* on the air, so twice the link's with Manchester coding */
    double frequency; /* the first that the dial had. Those of soft notes count from it. */
    double tones[2];
    const tuning_log *tunings;
} signal_plan;

static inline bool is_balanced(const signal_plan *plan)
{
    return plan->link->scrambled || plan->link->manchester;
}

/* Whether the signal itself can be mere tones, so that none may be removed. */
static inline bool can_be_tones(const signal_plan *plan)
{
    return !plan->link->scrambled || plan->link->starts_with_zeros;
}

static inline int symbols_of_longest_frame(const signal_plan *plan)
{
    return (int)((double)plan->link->longest_frame * plan->baud / plan->link->values_per_second);
}

typedef struct demodulator {
    /* It may change the chunk. Only one that a retune has cut is shorter than `chunk_size`. */
    void (*demodulate)(struct demodulator *self, float *chunk, int count);
    int chunk_size;      /* samples */
    double hertz_a_unit; /* of its notes' frequencies; 0 if they say nothing of the carrier */
    int stream_count;
    soft_stream *streams[MAX_STREAMS]; /* of each track, the most sensitive first */
} demodulator;

static inline void add_stream(demodulator *d, soft_stream *stream, int track)
{
    stream->track = track;
    d->streams[d->stream_count++] = stream;
}

/* A track that is not awake makes no values for so many symbols. */
static inline void pass_time(demodulator *d, int track, bool awake, double symbols)
{
    for (int i = 0; i < d->stream_count; i++)
        if (d->streams[i]->track == track) {
            d->streams[i]->asleep = !awake;
            d->streams[i]->skipped += awake ? 0 : symbols;
        }
}

/* Samples: no more than a cache holds. */
enum { LARGEST_CHUNK = 1 << 14 };

/* About four blocks. */
static inline int chunk_size_at(double samples_a_symbol)
{
    return (int)fmin(ceil(4 * BLOCK_SYMBOLS * samples_a_symbol), LARGEST_CHUNK);
}

/* How far to each side a band's filter passes, as a share of its rate. */
static const double PASSBAND_SHARE = 0.45;

/*
 * These refuse a rate that cannot work. What they make is the workshop's, or NULL without memory.
 */
typedef softrs_status demodulator_maker(arena *mem, const signal_plan *plan, demodulator **made,
                                        softrs_error *error);
demodulator_maker make_fsk_demodulator, make_afsk_demodulator, make_psk_demodulator;
