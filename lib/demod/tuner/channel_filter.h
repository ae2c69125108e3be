/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One signal's own filter, from the spectra of the wide band back to samples. */
#pragma once

#include "front/spectra.h"
#include "fsk/baseband.h"

typedef struct passband {
    int centre;      /* in CENTRE_UNITs; it is moved to zero */
    float cutoff;    /* where the filter passes half */
    float skirt;     /* it falls from all to nothing within this distance to each side of that */
    float main_lobe; /* beyond this, neighbours are turned down; infinite for a plain filter */
} passband;

/* The output has 1, 2, 4 and so on times SPS samples a symbol, as the passband needs. */
enum { OUTPUT_RATES = 7 };

/* What all channels of a band share. */
typedef struct synthesis_bank {
    int size; /* of the spectra */
    iq *line, *bins, *samples;
    float *cells;
    fftwf_plan transforms[OUTPUT_RATES];
} synthesis_bank;

typedef struct channel_filter {
    const synthesis_bank *shared;
    int64_t next;             /* the row that `tail` belongs to */
    int centre, oversampling; /* of the tail */
    iq *tail, *out;
} channel_filter;

bool synthesis_bank_init(synthesis_bank *bank, arena *mem, int size);
bool channel_filter_init(channel_filter *c, arena *mem, const synthesis_bank *shared);

/* The widest cutoff that gives SPS samples a symbol. */
static const float NARROW_CUTOFF = 1.8F;

/* Fills `out` with a row, at `parts` times SPS samples a symbol. */
void filter_hop(channel_filter *c, const tape *from, int64_t hop, passband wanted);
