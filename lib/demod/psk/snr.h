/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * From symbols to log-likelihood ratios, by the signal and the noise nearby, so that they follow
 * fading.
 */
#pragma once

#include "common/tape.h"
#include "psk_kind.h"

typedef struct weigher {
    keying kind;
    int back, ahead; /* blocks of the window */
    tape moments;
} weigher;

typedef struct weight {
    float gain;
    bool has_signal;
    eye eye; /* as if of one symbol */
} weight;

bool weigher_init(weigher *g, workshop *w, keying kind, double baud);

/* Returns false if the block needs more symbols after it. Blocks must be asked for in order. */
bool weigh_block(weigher *g, const tape *symbols, int64_t block, weight *found);
