/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kinds of PSK, and the power of each that removes its data and leaves a tone. */
#pragma once

#include "common/numbers.h"

#include <float.h>

typedef enum psk_kind { BPSK, QPSK, OQPSK } psk_kind;

/* The matched filter's roll-off. Transmitters use 0.35 to 0.6, and this loses at most 0.05 dB. */
static const double ROLLOFF = 0.42;

/*
 * The tone lies at this multiple of the carrier. OQPSK has two, a baud rate to each side of that.
 */
static inline int order_of(psk_kind kind)
{
    return kind == QPSK ? 4 : 2;
}

/*
 * The sample's square, or for QPSK its fourth power scaled to the size of its square, which is best
 * for a weak signal.
 */
static inline iq without_data(iq sample, psk_kind kind)
{
    const iq square = times(sample, sample);
    return kind == QPSK ? times(square, scaled(square, 1 / (power_of(sample) + FLT_MIN))) : square;
}

/* Correlates one symbol's squared samples with the tones a baud rate above and below zero. */
static inline void add_offset_tones(const iq squares[SPS], iq *above, iq *below)
{
    const iq even = {squares[0].re - squares[2].re, squares[0].im - squares[2].im};
    const iq odd = {squares[1].im - squares[3].im, squares[3].re - squares[1].re};
    *above = plus(*above, plus(even, odd));
    *below = plus(*below, plus(even, scaled(odd, -1)));
}
