/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Undoes Manchester coding and DBPSK's differential coding in another demodulator's soft values. */
#pragma once

#include "demodulator.h"

/*
 * Wraps `inner`, which for Manchester coding runs at twice the baud rate. The result belongs to the
 * arena, and is NULL if memory ran out.
 */
demodulator *make_line_decoder(arena *mem, demodulator *inner, bool manchester, bool differential);
