/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds PSK carriers anywhere in the wide band, and follows up to two of them. It makes one
 * estimate for each segment of the band. Segments overlap by half, and the step between them is a
 * hop.
 */
#pragma once

#include "common/tape.h"
#include "tone_search.h"

/* A segment in which no tone was found can take its frequency from this many segments after it. */
enum { SEGMENTS_AHEAD = 3 };

/* The most carriers that are followed at once. */
enum { CARRIER_TRACKS = 2 };

/* Baud rates by which two signals must lie apart. Nearer tones are taken for one signal's. */
static const double CHANNEL_SPACING = 1.1;

typedef struct carrier_plan {
    psk_kind kind;
    int symbols;        /* of a segment */
    int oversampling;   /* of the wide band */
    double drift;       /* the greatest change of the carrier's frequency in one symbol */
    double least, most; /* bounds of that frequency; beyond them audio has noise and images */
    int tracks;
    int frame; /* symbols of the longest frame */
} carrier_plan;

typedef struct search_window {
    double middle;          /* of the wide band's filter */
    double lowest, highest; /* frequencies that a new carrier can have */
    double wanted, range;   /* as the user gave them */
} search_window;

typedef struct carrier_track {
    tape tones;         /* one for each segment, with 0 nats where none was confirmed */
    tone last;          /* the latest that was found, confirmed or not */
    int64_t last_place; /* its segment */
    int64_t sure_place; /* the last segment whose tone was confirmed */
    int outside;        /* segments for which it has been out of range */

    tone before; /* the latest confirmed one that choose_frequency() has reached */
    int64_t before_place;
} carrier_track;

typedef struct carrier_search {
    carrier_plan plan;
    search_window window;
    int drifts; /* steps of drift that are tried to each side of zero */
    channeliser channeliser;
    tone_search wide, narrow; /* for finding a carrier, and for following one */
    int visited;              /* the channel that a wide search last took in turn */
    int64_t place;            /* of the next segment */
    carrier_track tracks[CARRIER_TRACKS];
} carrier_search;

bool carrier_search_init(carrier_search *s, arena *mem, carrier_plan plan);

/* Samples from one segment to the next. */
static inline int hop_of(const carrier_search *s)
{
    return s->channeliser.size / 2;
}

/* Adds a tone to each track. The wide band must be ready up to a hop past the segment's middle. */
void search_segment(carrier_search *s, const tape *wide, search_window window);

typedef struct carrier_estimate {
    double frequency;
    bool has_tone; /* if not, the frequency is inferred from other segments */
} carrier_estimate;

/* A track's carrier in the segment SEGMENTS_AHEAD before the last that was searched. */
carrier_estimate choose_frequency(carrier_search *s, int track);

/* Whether one carrier's frequency can change by so much in so many segments. */
bool is_within_drift(const carrier_search *s, double change, int64_t segments);
