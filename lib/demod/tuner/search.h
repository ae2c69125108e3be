/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finding an FSK signal in a power spectrum, among tones and on a floor that need not be flat. */
#pragma once

#include "common/workshop.h"

/* The spectrum has a bin for each unit of a block's centre, and zero frequency in the middle. */
typedef struct spectrum_search {
    int bins;
    int usable,
        reach; /* cells to each side of the middle that hold signal, and that are searched */
    float *cells, *bumps, *fits, *ratios;
} spectrum_search;

typedef struct sighting {
    bool found;
    float frequency;
} sighting;

/* `usable` and `reach` are frequencies. */
bool spectrum_search_init(spectrum_search *s, workshop *w, int bins, double usable, double reach);

/* The strongest signal, unless another that is not far weaker lies nearer to the middle. */
sighting find_signal(const spectrum_search *s, const float *powers);
