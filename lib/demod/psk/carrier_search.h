/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds carriers anywhere in the wide band, and follows two of them from stretch to stretch. */
#pragma once

#include "common/tape.h"
#include "tone_search.h"

/*
 * Stretches overlap by half. One without a tone takes its frequency from those this near after it.
 */
enum { SEGMENTS_AHEAD = 3 };

enum { CARRIER_TRACKS = 2 };

/* Baud rates by which two signals must lie apart. Nearer tones are taken for one signal's. */
static const double CHANNEL_SPACING = 1.1;

typedef struct carrier_plan {
    psk_kind kind;
    int symbols;      /* of a stretch */
    int oversampling; /* the wide band has this many times SPS samples a symbol */
    double drift;     /* the carrier's greatest change in a symbol */
    double least,
        most; /* its frequency; in audio, what lies beyond is noise and its mirror image */
    int tracks;
    int frame; /* symbols of the longest */
} carrier_plan;

typedef struct search_window {
    double middle;          /* of the wide band's filter */
    double lowest, highest; /* frequencies that a new carrier can have */
    double wanted, range;   /* as the user gave them */
} search_window;

typedef struct carrier_track {
    tape tones;
    tone last;          /* that was found */
    int64_t last_place; /* its stretch */
    int64_t sure_place; /* the last stretch whose tone was confirmed */
    int outside;        /* stretches for which it has been out of range */

    tone before; /* the last found of those that have been used */
    int64_t before_place;
} carrier_track;

typedef struct carrier_search {
    carrier_plan plan;
    search_window window;
    int drifts; /* steps to each side */
    channeliser channeliser;
    tone_search wide, narrow;
    int visited;   /* the channel that a wide search last took in turn */
    int64_t place; /* of the next stretch */
    carrier_track tracks[CARRIER_TRACKS];
} carrier_search;

bool carrier_search_init(carrier_search *s, arena *mem, carrier_plan plan);

/* Samples from one stretch to the next. */
static inline int hop_of(const carrier_search *s)
{
    return s->channeliser.size / 2;
}

/* Adds a tone to each track. The wide band must be ready up to a hop past the stretch's middle. */
void search_segment(carrier_search *s, const tape *wide, search_window window);

typedef struct carrier_estimate {
    double frequency;
    bool has_tone; /* or else it is carried over from other stretches */
} carrier_estimate;

/* A track's carrier in the stretch STRETCHES_AHEAD before the last that was searched. */
carrier_estimate choose_frequency(carrier_search *s, int track);

bool is_within_drift(const carrier_search *s, double change, int64_t segments);
