/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Takes the spectrum of a segment of the wide band. From that it gives the power in any channel,
 * which is a band one signal wide, and the samples of that channel.
 */
#pragma once

#include "common/arena.h"
#include "psk_kind.h"

typedef struct channeliser {
    int symbols, size; /* of a segment; a bin is 1 / symbols baud rates wide */
    int sps;           /* samples a symbol of a channel */
    int middle;        /* the bin at the arrays' middle, at a whole number of cells */
    float *window, *response;
    iq *windowed, *bins, *picked, *channel;
    float *cells, *envelope; /* the mean power of each cell, and that with tones clipped */
    double *totals;          /* the sum of the envelope before each cell */
    bool has_tones;
    fftwf_plan forward, backward;
} channeliser;

bool channeliser_init(channeliser *c, arena *mem, psk_kind kind, int symbols, int oversampling);

/* Takes `size` samples, whose band wraps around `middle`. Returns false if they are silence. */
bool analyse(channeliser *c, const iq *samples, double middle);

/* The mean power in a band around a frequency. Its width is a baud rate at most. */
float power_in(const channeliser *c, double frequency, double width);

static inline float power_near(const channeliser *c, double frequency)
{
    return power_in(c, frequency, 1);
}

/* The segment after a matched filter at this bin, with tones clipped. Its power is about 1. */
const iq *channel_at(channeliser *c, int bin);
