/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds the signals around the receiver's frequency by their spectrum, and gives each a track with
 * its own filter. Beside them is a plain channel at that frequency, which rests on no estimate.
 */
#pragma once

#include "channel_filter.h"
#include "front/tone_remover.h"
#include "tracks.h"

typedef struct tuner_plan {
    double baud;      /* the unit of frequency, in hertz */
    double range;     /* in which a carrier is looked for, unless the user narrows it */
    double deviation; /* the link's own */
    double plain_cutoff;
    int frame;        /* symbols of the longest */
    int longest_tone; /* symbols for which the signal can be mere tones; with any, none is removed
                       */
    double most_bias; /* how far its hump can lie from the carrier, if one bit is commoner */
    int delay;        /* symbols after its end by which a frame has come out */
    int chunk_size;
} tuner_plan;

/* What a track holds in the present row. */
typedef struct track_setting {
    bool awake;  /* false once it has long been silent; its stages then skip the row */
    bool active; /* false for silence, which costs the later stages little */
    int centre;
    float deviation; /* as it was sighted */
    int hang;        /* rows of silence until it sleeps */
} track_setting;

typedef struct tuner {
    tuner_plan plan;
    const tuning_log *tunings;
    double origin; /* hertz at which frequencies are zero */
    wideband band;
    spectra spectra;
    tone_remover tones;
    spectrum_search search;
    tracker tracker;
    tape trackers; /* as it was after each search */
    synthesis_bank bank;
    int64_t hop;
    track_setting settings[TRACKS];
} tuner;

bool tuner_init(tuner *t, arena *mem, const signal_plan *input, tuner_plan plan);

static inline void feed_tuner(tuner *t, const float *chunk, int count)
{
    extend_wideband(&t->band, chunk, count, t->tunings->now.frequency);
}

/* Moves on to the next row, and sets the aims. Returns false if that needs more samples. */
bool next_hop(tuner *t);

/* These filter the present row. A track must be active. */
void filter_track(const tuner *t, const track_setting *setting, float cutoff, channel_filter *c);
void filter_plainly(const tuner *t, channel_filter *c);
