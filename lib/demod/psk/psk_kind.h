/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kinds of PSK, and how each loses its data to leave a tone. */
#pragma once

#include "common/numbers.h"

#include <float.h>

typedef enum psk_kind { BPSK, QPSK, OQPSK } psk_kind;

/* Transmitters use 0.35 to 0.6, and this is within 0.05 dB of any of them. */
static const double ROLLOFF = 0.42;

/* The tone lies at this many times the carrier. OQPSK has two, a baud rate to each side of it. */
static inline int order_of(psk_kind kind)
{
    return kind == QPSK ? 4 : 2;
}

/* QPSK's fourth power keeps only the size of a square, which is best for a weak signal. */
static inline iq without_data(iq sample, psk_kind kind)
{
    const iq square = times(sample, sample);
    return kind == QPSK ? times(square, scaled(square, 1 / (power_of(sample) + FLT_MIN))) : square;
}

/* Sums of the squares of one symbol's SPS samples, for the tones above and below. */
static inline void add_offset_tones(const iq squares[SPS], iq *above, iq *below)
{
    const iq even = {squares[0].re - squares[2].re, squares[0].im - squares[2].im};
    const iq odd = {squares[1].im - squares[3].im, squares[3].re - squares[1].re};
    *above = plus(*above, plus(even, odd));
    *below = plus(*below, plus(even, scaled(odd, -1)));
}
