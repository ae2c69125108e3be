/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Makes the last tries on a convolved frame, for what the classic receiver might get by chance.
 *
 * Viterbi decoders break near ties differently, by their gain and rounding. So another decoder's
 * path can happen to stay within the radius where ours does not, and where junk or clicks leave the
 * search no cheap detour. We therefore try several paths through slightly altered values, and then
 * erase each stretch of a word in turn.
 */
#pragma once

#include "frame_decoder.h"

/* It tries only the words that have not decoded. */
void try_near_ties(frame_decoder *d, const coded_frame *in, shape sh, attempt *a);
