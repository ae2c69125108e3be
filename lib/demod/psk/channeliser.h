/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The spectrum of a stretch of the wide band, and the signal in any channel of it. */
#pragma once

#include "common/arena.h"
#include "psk_kind.h"

typedef struct channeliser {
    int symbols, size; /* of a stretch; a bin is 1 / symbols wide */
    int sps;           /* of a channel */
    int middle;        /* the bin that the arrays are around, which is a whole number of cells */
    float *window, *response;
    iq *windowed, *bins, *picked, *channel;
    float *cells, *envelope; /* mean powers of a few bins; and those without tones */
    double *totals;          /* of the envelope before each cell */
    bool has_tones;
    fftwf_plan forward, backward;
} channeliser;

bool channeliser_init(channeliser *c, arena *mem, psk_kind kind, int symbols, int oversampling);

/* Takes `size` samples, of a band around `middle` that wraps. Returns false if they are silence. */
bool analyse(channeliser *c, const iq *samples, double middle);

/* The mean power in a band around a frequency. Its width is a baud rate at most. */
float power_in(const channeliser *c, double frequency, double width);

static inline float power_near(const channeliser *c, double frequency)
{
    return power_in(c, frequency, 1);
}

/* The stretch behind a matched filter at this bin, with tones cut down. Its power is about 1. */
const iq *channel_at(channeliser *c, int bin);
