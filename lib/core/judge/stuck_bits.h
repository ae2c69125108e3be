/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Corrects the guard for noise whose signs are not all random.
 *
 * With the transmitter off, a demapper of QAM takes every point for an inner one. Its amplitude
 * bits are then stuck, at the same places in every point, and only the others are random. A code
 * has far more words with such a pattern than chance would give, so the bounds on noise fail.
 *
 * They hold again if the parity bits that the pattern explains count for nothing.
 */
#pragma once

#include "evidence/word.h"
#include "noise_bound.h"

/*
 * How many of a proposal's parity bits prove nothing. A constant word is all pattern, but may have
 * been sent. So it keeps its parity bits if it needs as many corrections at each place in a point,
 * or if random signs at any of those places would fit it so well with at most `chance`.
 */
int stuck_parity_bits(const received_word *word, bool by_bits, const pattern *errors,
                      const noise_table *bit_table, double chance);
