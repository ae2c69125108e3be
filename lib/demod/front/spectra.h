/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The wide band as a row of overlapping spectra. Signals are found in them, and filtered out of
 * them, which costs little for each further one.
 */
#pragma once

#include "common/ring.h"
#include "wideband.h"

/*
 * A row is two blocks. Spectrum r is that of rows r - 1 and r under Hann's window, so row r is the
 * sum of halves of spectra r and r + 1. A cell is a few bins, whose power is taken together.
 */
enum {
    HOP_BLOCKS = 2,
    HOP_SYMBOLS = HOP_BLOCKS * BLOCK_SYMBOLS,
    BINS_A_BAUD = 2 * HOP_SYMBOLS,
    CELLS_A_BAUD = 8,
    BINS_A_CELL = BINS_A_BAUD / CELLS_A_BAUD
};

/* Spectra to each side over which the powers are averaged, and spectra that can be read. */
enum { SPECTRA_REACH = 4, KEPT_SPECTRA = 2 * SPECTRA_REACH + 2 };

typedef struct spectra {
    const signal_kernels *kernels;
    int size; /* bins, which wrap around, with the wide band's zero first */
    float *window;
    iq *windowed;
    fftwf_plan transform;
    tape bins;
    tape shares; /* each bin's share of the power, so that a loud burst does not hide the next */
    float *mean; /* the shares around the spectrum SPECTRA_REACH before the newest */
} spectra;

bool spectra_init(spectra *s, arena *mem, int sps);

/* Takes `size` samples. */
void add_spectrum(spectra *s, const iq *samples);
