/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Estimates the signal and noise around each block of symbols, from their moments. That gives the
 * gain that turns the symbols into log-likelihood ratios, and it follows fading.
 */
#pragma once

#include "common/tape.h"
#include "psk_kind.h"

typedef struct snr_estimator {
    psk_kind kind;
    int back, ahead; /* blocks of the window */
    tape moments;
} snr_estimator;

typedef struct block_snr {
    float gain; /* from a symbol's coordinate to its log-likelihood ratio */
    bool has_signal;
    eye eye; /* as if of one symbol */
} block_snr;

bool snr_estimator_init(snr_estimator *e, arena *mem, psk_kind kind, double baud);

/* Returns false if the block needs more symbols after it. Blocks must be asked for in order. */
bool estimate_snr(snr_estimator *e, const tape *symbols, int64_t block, block_snr *found);
