/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fills in what a delivered frame reports about the signal that carried it. */
#pragma once

#include "link/link.h"
#include "stream.h"

/* Sets the frame's `rotation`, `swapped` and `lag` from the placement that it was found at. */
void describe_rails(const softrs_link *link, placement p, softrs_frame *frame);

/* Turns an estimate of Es/N0 from a ratio into decibels, from -10 to 40. */
double decibels_of(double snr);
