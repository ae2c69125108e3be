/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Viterbi decoders break near ties differently, by their gain and rounding. So the classic
 * receiver's can stay within the radius by luck, where ours does not, and where junk or clicks
 * leave the search no cheap detour. These tries take that luck away from it.
 */
#pragma once

#include "frame_decoder.h"

/* For the words that are still open. */
void try_near_ties(frame_decoder *d, const coded_frame *in, shape sh, attempt *a);
