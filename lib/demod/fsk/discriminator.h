/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The classic demodulator, with its own clock: a discriminator's output, summed over each symbol,
 * less what its neighbours spill into it. It asks nothing of the signal's phase or index, and so
 * gets what a trellis cannot follow.
 */
#pragma once

#include "baseband.h"
#include "front/clock.h"
#include "front/soft_stream.h"

typedef struct discriminator {
    const signal_kernels *kernels;
    iq last;                /* sample */
    tape frequencies, sums; /* at SPS samples a symbol: the audio, and that over a symbol */
    phase_smoother timing;
    symbol_clock clock;
    tape symbols;    /* blocks of them, before the threshold is taken off */
    float threshold; /* the last that two clear levels gave */
    int64_t held;    /* blocks since then */
    bool has_frequency;
    soft_stream out;
} discriminator;

/* The channel filter's, by Carson's rule. */
static inline double carson_cutoff(double deviation)
{
    return deviation + 0.5;
}

bool discriminator_init(discriminator *d, arena *mem);

/*
 * A discriminator takes one of these, at `parts` times SPS samples a symbol. The first is a block
 * of IQ around `centre`, or NULL for silence.
 */
void discriminate_block(discriminator *d, const iq *samples, int oversampling, float centre);
void discriminate_audio(discriminator *d, const tape *audio, int oversampling);

/* Each of BLOCK_SAMPLES samples, times the conjugate of the one before. */
void find_phase_steps(const iq *samples, iq before, iq *steps);
