/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Filters one channel, the band around one signal, out of the wide band's spectra. It weights the
 * bins, transforms them back, and adds the overlapping halves.
 */
#pragma once

#include "front/spectra.h"
#include "fsk/baseband.h"

typedef struct passband {
    int centre;      /* in CENTRE_UNITs; it is moved to zero */
    float cutoff;    /* where the filter's gain is a half */
    float skirt;     /* the gain falls from 1 to 0 within this distance to each side of that */
    float main_lobe; /* neighbours are attenuated beyond this distance, which may be infinite */
} passband;

/* The number of output rates. They are 1, 2, 4 and so on times SPS, as the passband needs. */
enum { OUTPUT_RATES = 7 };

/* The inverse FFTs and working memory that all channel filters of a band share. */
typedef struct synthesis_bank {
    int size; /* bins of a spectrum */
    iq *line, *bins, *samples;
    float *cells;
    fftwf_plan transforms[OUTPUT_RATES];
} synthesis_bank;

typedef struct channel_filter {
    const synthesis_bank *shared;
    int64_t next;             /* the hop that `tail` belongs to */
    int centre, oversampling; /* of the tail */
    iq *tail, *out;           /* the second half of the last inverse FFT, and the latest hop */
} channel_filter;

bool synthesis_bank_init(synthesis_bank *bank, arena *mem, int size);
bool channel_filter_init(channel_filter *c, arena *mem, const synthesis_bank *shared);

/* The widest cutoff, in baud rates, whose output still has only SPS samples a symbol. */
static const float NARROW_CUTOFF = 1.8F;

/* Fills `out` with one hop, and sets `oversampling` to the rate that it has. */
void filter_hop(channel_filter *c, const tape *from, int64_t hop, passband wanted);
