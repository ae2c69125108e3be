/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "describe.h"

#include <math.h>

double decibels_of(double snr)
{
    const double lowest = 0.1, highest = 1e4; /* the range that the estimates can tell */
    return 10 * log10(fmin(fmax(snr, lowest), highest));
}

/*
 * Even positions hold I values. A rotation by 90 degrees gives (-Q, I), and a mirrored spectrum
 * then swaps the two.
 */
void describe_rails(const softrs_link *link, placement p, softrs_frame *frame)
{
    if (ignores_polarity(link->layout.line) && p.negated[0])
        p = negated(p);
    const bool quarter = p.negated[0] != p.negated[1];
    frame->rotation = 180 * p.negated[0] + 90 * quarter;
    if (link->layout.modulation != BPSK && !link->layout.has_meteor_interleaver) {
        frame->swapped = (p.at[0] % 2 != 0) != quarter;
        frame->lag = (int)(p.at[1] / 2 - p.at[0] / 2);
    }
}
