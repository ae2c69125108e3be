/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The classic FSK demodulator, with its own clock. It sums an FM discriminator's output over each
 * symbol, and subtracts the threshold and the intersymbol interference (ISI). It assumes nothing of
 * the signal's phase or modulation index, and so gets signals that a trellis cannot follow.
 */
#pragma once

#include "baseband.h"
#include "front/clock.h"
#include "front/soft_stream.h"

typedef struct discriminator {
    const signal_kernels *kernels;
    iq last;                /* the previous sample */
    tape frequencies, sums; /* at SPS samples a symbol: the audio, and its mean over a symbol */
    phase_smoother timing;
    symbol_clock clock;
    tape symbols;       /* blocks of them, before the threshold is subtracted */
    float threshold;    /* midway between the last two clusters that were clear */
    int64_t held;       /* blocks since then */
    bool has_frequency; /* the input is IQ, so the threshold is the carrier's frequency */
    soft_stream out;
} discriminator;

/* The cutoff of a channel filter for FSK, by Carson's rule. */
static inline double carson_cutoff(double deviation)
{
    return deviation + 0.5;
}

bool discriminator_init(discriminator *d, arena *mem);

/*
 * A discriminator is fed through only one of these two. The first takes a block of IQ around the
 * frequency `centre`, or NULL for silence.
 */
void discriminate_block(discriminator *d, const iq *samples, int oversampling, float centre);
void discriminate_audio(discriminator *d, const tape *audio, int oversampling);

/* Multiplies each of BLOCK_SAMPLES samples by the conjugate of the one before. */
void find_phase_steps(const iq *samples, iq before, iq *steps);
