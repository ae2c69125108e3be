/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The coarse carrier: finds it anywhere in the wide band, follows it from stretch to stretch, and
 * gives the signal at zero frequency behind its matched filter, with a power of about 1.
 */
#pragma once

#include "front/resampler.h"
#include "tone_search.h"

/*
 * Stretches overlap by half. One without a tone takes its frequency from those this near after it.
 */
enum { STRETCHES_AHEAD = 3 };

typedef struct carrier_plan {
    keying kind;
    int symbols;  /* of a stretch */
    int parts;    /* the wide band has this many times SPS samples a symbol */
    double drift; /* its greatest change in a symbol */
    int kept;     /* symbols of the output */
} carrier_plan;

/* The middle of the wide band's filter, and the frequencies that the carrier can have. */
typedef struct search_window {
    double middle, lowest, highest;
} search_window;

typedef struct carrier {
    const signal_kernels *run;
    carrier_plan plan;
    search_window window;
    int drifts; /* steps to each side */
    channels channels;
    tone_search wide, narrow;
    tape tones;
    tone last;          /* that was found */
    int64_t last_place; /* its stretch */
    int visited;        /* the channel that a wide search last took in turn */

    tone before; /* the last found of those that have been used */
    int64_t before_place;
    tape frequencies; /* doubles, at the middle of each stretch */
    double phase;
    tape centred, filtered, powers;
    resampler matched_filter;
    tape out;
} carrier;

bool carrier_init(carrier *c, workshop *w, carrier_plan plan);

/* Whether the wide band, which is ready up to `end`, holds the next stretch. */
static inline bool has_stretch(const carrier *c, int64_t end)
{
    return (c->tones.end + 1) * (c->channels.size / 2) <= end;
}

/* Of its middle. */
static inline double time_of_stretch(const carrier *c)
{
    return (double)c->tones.end * c->plan.symbols / 2;
}

/* Takes that stretch. */
void find_carrier(carrier *c, const tape *wide, search_window window);

double carrier_at(const carrier *c, double time);
