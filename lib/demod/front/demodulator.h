/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The interface of all demodulators. One turns chunks of samples into several streams of soft
 * values: one for each detector on each track. A track follows one signal in the band.
 */
#pragma once

#include "soft_stream.h"
#include "tuning_log.h"

#include <softrs/link.h>

/* The most streams of one demodulator: FSK has three on each of four tracks, and one more. */
enum { MAX_STREAMS = 13 };

/* The most symbols from the last sample of an FSK frame until its receiver has given it out. */
enum { LONGEST_DELAY = 4096 };

/* What is known of the signal. Frequencies are in hertz here. */
typedef struct signal_plan {
    const softrs_link_info *link;
    bool is_iq, is_fm_audio;
    double sample_rate;
    double baud;      /* on the air, so twice the link's with Manchester coding */
    double frequency; /* the first tuning, from which soft notes count their frequencies */
    double tones[2];
    const tuning_log *tunings;
} signal_plan;

/* Whether 0 and 1 are about equally common on the air, whatever the payload. */
static inline bool is_balanced(const signal_plan *plan)
{
    return plan->link->scrambled || plan->link->manchester;
}

/* Whether the signal itself can be steady tones for long, so that no tone may be removed. */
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
    double hertz_a_unit; /* scales its notes' frequencies; 0 if they are not the carrier's */
    int stream_count;
    soft_stream *streams[MAX_STREAMS]; /* of each track, the most sensitive first */
} demodulator;

static inline void add_stream(demodulator *d, soft_stream *stream, int track)
{
    stream->track = track;
    d->streams[d->stream_count++] = stream;
}

/* Marks a track's streams as awake or asleep. Asleep, they skip so many symbols. */
static inline void pass_time(demodulator *d, int track, bool awake, double symbols)
{
    for (int i = 0; i < d->stream_count; i++)
        if (d->streams[i]->track == track) {
            d->streams[i]->asleep = !awake;
            d->streams[i]->skipped += awake ? 0 : symbols;
        }
}

/* The most samples in a chunk, so that it fits a processor's cache. */
enum { LARGEST_CHUNK = 1 << 14 };

/* The samples of a chunk, which is about four blocks. */
static inline int chunk_size_at(double samples_a_symbol)
{
    return (int)fmin(ceil(4 * BLOCK_SYMBOLS * samples_a_symbol), LARGEST_CHUNK);
}

/* How far to each side of its middle a resampled band is usable, as a share of its sample rate. */
static const double PASSBAND_SHARE = 0.45;

/*
 * These refuse a sample rate that cannot work. The demodulator belongs to the arena, and is NULL if
 * memory ran out.
 */
typedef softrs_status demodulator_maker(arena *mem, const signal_plan *plan, demodulator **made,
                                        softrs_error *error);
demodulator_maker make_fsk_demodulator, make_afsk_demodulator, make_psk_demodulator;
