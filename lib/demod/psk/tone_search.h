/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Looks in a channel for the tone that PSK leaves without its data, at any drift. */
#pragma once

#include "channeliser.h"

/* A step of drift is what a stretch can just tell apart. */
typedef struct tone {
    double frequency; /* of the carrier, in the middle of the stretch */
    int drift;        /* in steps */
    float nats;       /* its power over the noise's, less what trying so many places is worth */
} tone;

typedef struct tone_search {
    const signal_kernels *kernels;
    psk_kind kind;
    int symbols, count; /* of a stretch, and the sums that they make */
    int splits;         /* bins to each side by which a clock's error can move OQPSK's tones */
    iq *sums[2], *padded, *bins;
    float *turns, *powers[2], *joined;
    fftwf_plan transform;
} tone_search;

/*
 * It sums `together` symbols, which narrows its view to 1 / (4 * together) of the tone's frequency.
 */
bool tone_search_init(tone_search *s, arena *mem, psk_kind kind, int symbols, int summed);

/* The carrier's change in a symbol, for a step of drift. */
double drift_step(psk_kind kind, int symbols);

/* The strongest within `reach` of a frequency, and within `drifts` steps of a drift. */
tone find_tone(tone_search *s, channeliser *c, tone around, double reach, int drifts);
