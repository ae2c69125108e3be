/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds the FSK or FM signals near the tuned frequency by their spectrum, and gives each a track
 * with its own channel filter. There is also the plain channel: a fixed filter at the tuned
 * frequency, as the classic receiver has, which depends on no estimate.
 */
#pragma once

#include "channel_filter.h"
#include "front/tone_remover.h"
#include "tracks.h"

typedef struct tuner_plan {
    double baud;         /* the unit of frequency, in hertz */
    double range;        /* to each side, in which a carrier is sought unless the user narrows it */
    double deviation;    /* the link's own */
    double plain_cutoff; /* of the plain channel's filter */
    int frame;           /* symbols of the longest frame */
    int longest_tone;    /* symbols for which the signal can be tones; if any, none is removed */
    double most_bias;    /* how far its lobe can lie from the carrier, if one bit is commoner */
    int delay;           /* symbols after its end by which a frame has come out */
    int chunk_size;
} tuner_plan;

/* How a track is to be demodulated in the present hop. */
typedef struct track_setting {
    bool awake;      /* false once it has long had no signal; its stages then skip the hop */
    bool active;     /* false if it has no signal; its stages then get zeros, which cost little */
    int centre;      /* of its filter, in CENTRE_UNITs */
    float deviation; /* as the search estimated it */
    int hang;        /* hops without a signal until it sleeps */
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
    tape trackers; /* the tracker as it was after each search */
    synthesis_bank bank;
    int64_t hop; /* the present one */
    track_setting settings[TRACKS];
} tuner;

bool tuner_init(tuner *t, arena *mem, const signal_plan *input, tuner_plan plan);

static inline void feed_tuner(tuner *t, const float *chunk, int count)
{
    extend_wideband(&t->band, chunk, count, t->tunings->now.frequency);
}

/* Moves on to the next hop, and updates the settings. Returns false if that needs more samples. */
bool next_hop(tuner *t);

/* These filter the present hop, for an active track and for the plain channel. */
void filter_track(const tuner *t, const track_setting *setting, float cutoff, channel_filter *c);
void filter_plainly(const tuner *t, channel_filter *c);
