/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Computes the short-time Fourier transform of the wide band. Signals are found in these spectra,
 * and filtered out of them, which costs little for each further signal.
 */
#pragma once

#include "common/ring.h"
#include "wideband.h"

/*
 * A hop is the step from one spectrum to the next. Spectrum r covers hops r - 1 and r under a Hann
 * window, so adding halves of the inverse transforms of spectra r and r + 1 gives hop r again.
 */
enum { HOP_BLOCKS = 2, HOP_SYMBOLS = HOP_BLOCKS * BLOCK_SYMBOLS };

/*
 * Bins and cells in a bandwidth of one baud rate. A cell is a group of bins whose power is summed.
 */
enum { BINS_A_BAUD = 2 * HOP_SYMBOLS, CELLS_A_BAUD = 8, BINS_A_CELL = BINS_A_BAUD / CELLS_A_BAUD };

/* Spectra to each side over which the powers are averaged, and spectra that can be read. */
enum { SPECTRA_REACH = 4, KEPT_SPECTRA = 2 * SPECTRA_REACH + 2 };

typedef struct spectra {
    const signal_kernels *kernels;
    int size; /* bins, which wrap around, with the wide band's zero first */
    float *window;
    iq *windowed;
    fftwf_plan transform;
    tape bins;
    tape shares; /* each bin's power over the mean, so that a loud burst does not hide the next */
    float *mean; /* their windowed sum around the spectrum SPECTRA_REACH before the newest */
} spectra;

bool spectra_init(spectra *s, arena *mem, int sps);

/* Takes `size` samples. */
void add_spectrum(spectra *s, const iq *samples);
