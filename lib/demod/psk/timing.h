/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Recovers the symbol clock, and samples the symbols. The clock is the tone at the baud rate in the
 * signal's power, after Oerder and Meyr. OQPSK has no such tone, but the two tones in its square
 * give both its clock and its carrier's phase.
 */
#pragma once

#include "front/clock.h"
#include "psk_kind.h"

typedef struct timing {
    psk_kind kind;
    phase_smoother smoothers[2]; /* only OQPSK uses the second */
    tape delays;                 /* OQPSK's clock, from the two phases */
    symbol_clock clock;
    tape symbols, times; /* the time at which each block's first symbol starts */
} timing;

/* The clock is measured once in `interval` symbols, and the last `kept` symbols can be read. */
bool timing_init(timing *t, arena *mem, psk_kind kind, int interval, int kept);

/* `mirror` is how far below the signal its image lies in audio, and infinite in IQ. */
void find_symbols(timing *t, const tape *samples, double mirror);
