/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Searches one channel for the tone that PSK leaves when its data is removed. It takes an FFT for
 * each rate at which the carrier may drift.
 */
#pragma once

#include "channeliser.h"

/* A tone that was found. A step of drift is the least that one segment can resolve. */
typedef struct tone {
    double frequency; /* of the carrier, in the middle of the segment */
    int drift;        /* in steps */
    float nats;       /* its power over the noise's, less the log of the number of places tried */
} tone;

typedef struct tone_search {
    const signal_kernels *kernels;
    psk_kind kind;
    int symbols, count; /* symbols of a segment, and the sums that they make */
    int splits;         /* bins to each side by which a clock's error can move OQPSK's tones */
    iq *sums[2], *padded, *bins;
    float *turns, *powers[2], *joined;
    fftwf_plan transform;
} tone_search;

/*
 * It adds up `summed` symbols before its FFT, so it sees tones only within 1 / (4 * summed) baud
 * rates of the expected one.
 */
bool tone_search_init(tone_search *s, arena *mem, psk_kind kind, int symbols, int summed);

/* The change of the carrier's frequency in one symbol, for one step of drift. */
double drift_step(psk_kind kind, int symbols);

/*
 * The strongest tone within `reach` of the frequency, and `drifts` steps of the drift, of `around`.
 */
tone find_tone(tone_search *s, channeliser *c, tone around, double reach, int drifts);
