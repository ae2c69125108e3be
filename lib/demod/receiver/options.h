/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Checks a sample receiver's options, and makes the demodulator that they ask for. */
#pragma once

#include "front/demodulator.h"

#include <softrs/demod.h>

softrs_status make_demodulator(arena *mem, const softrs_link *link,
                               const softrs_sample_options *options, const tuning_log *tunings,
                               signal_plan *plan, demodulator **made, softrs_error *error);

softrs_status check_tuning(const signal_plan *plan, tuning wanted, softrs_error *error);
