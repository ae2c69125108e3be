/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Checks a modulator's options against its link, and fills in their defaults. */
#pragma once

#include "common/waveform.h"

#include <softrs/modulator.h>

typedef struct burst_plan {
    softrs_modulator_options options;
    waveform waveform;
    bool is_iq, is_offset; /* the latter if Q comes half a symbol after I */
    int rails;             /* bits a symbol: 1 on I alone, or 2 on I and Q */
    int chips_a_symbol;
    int line_memory; /* symbols before a frame on which its first bit depends */
    double baud, chip_rate;
    double tones[2];
    double bandwidth;
} burst_plan;

softrs_status plan_burst(const softrs_link *link, const softrs_modulator_options *options,
                         burst_plan *plan, softrs_error *error);
