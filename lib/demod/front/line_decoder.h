/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Undoes what a waveform adds to a link's channel bits: Manchester coding, and DBPSK's differences.
 */
#pragma once

#include "demodulator.h"

/*
 * A demodulator around `inner`, which for Manchester coding runs at twice the baud rate. It is the
 * workshop's, or NULL without memory.
 */
demodulator *make_line_decoder(arena *mem, demodulator *inner, bool manchester, bool differential);
