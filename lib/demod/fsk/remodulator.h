/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Frequency-modulates a carrier with an FM receiver's audio, to rebuild the signal that it
 * received. At the right gain a click is a whole turn of the phase, and vanishes. The audio does
 * not tell the modulation index, so that is given.
 */
#pragma once

#include "baseband.h"

/* Blocks of a segment, over which the audio's level is measured. */
enum { SEGMENT_BLOCKS = 8, SEGMENT_SAMPLES = SEGMENT_BLOCKS * BLOCK_SAMPLES };

/* The integral and the power of audio, less its centre, laid out as the kernel takes them. */
typedef struct phase_path {
    float *area, *power;
    int oversampling, count;
    double whole_area;
} phase_path;

bool phase_path_init(phase_path *p, arena *mem, int oversampling, int most_samples);

/* Takes audio for `count` samples of baseband, and one audio sample more. */
void trace_phase(phase_path *p, const float *audio, int count, float centre);

/* The gain is in turns a symbol for an audio value of 1, and `start` is the first phase. */
static inline void remodulate(const signal_kernels *kernels, const phase_path *p, float gain,
                              double start, iq *out)
{
    kernels->remodulate(p->area, p->power, p->oversampling, p->count, gain, (float)start, out);
}
