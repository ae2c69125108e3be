/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the levels in a sample of soft bits show, without decoding them. */
#pragma once

#include <softrs/softrs.h>
#include <vector>

namespace gr::softrs
{

using values = std::vector<float>;

/*! Never negative, and often near zero. */
bool are_zeros_and_ones(const values &soft);

/*! Noisy zeros and ones have a mean of 0.6 of their RMS; a balanced signal 0, a constant 1. */
bool are_off_centre(const values &soft);

/*! Whole bytes fill their range evenly, where soft bits have two humps. */
bool are_spread_evenly(const values &soft);

/*! Given whole bytes, Chunks to Symbols reads past its table, and gives floats of every size. */
bool are_stray_memory(const values &soft);

/*! How many of every 8 values are nearly always 0, if the others are balanced; else none. */
int padding_in_bytes(const values &soft);

/*! Neighbours are alike, and not because the message has long runs. */
bool are_between_symbols(const values &soft);

/*! The share of frames that hard decoding should get, by the second and fourth moments. */
double expected_yield(const values &soft, const softrs_code_options &o);

} // namespace gr::softrs
