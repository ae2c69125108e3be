/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Tabulates the transmitted pulse, and sums the latest chips' pulses at any time between two chips.
 */
#pragma once

#include "burst_plan.h"

/* The lowest BT and roll-off, whose pulses still fit MOST_TAPS. */
static const double LEAST_BT = 0.1, LEAST_ROLLOFF = 0.1;

/* The most chips whose pulses overlap, and how many of them are summed side by side. */
enum { MOST_TAPS = 64, TAP_LANES = 4 };

/* Times in a chip at which a pulse is tabulated. Straight lines between them err by -70 dB. */
enum { PULSE_STEPS = 64 };

/*
 * For PSK a pulse is a root raised cosine. For FSK's audio it is a Gaussian pulse of frequency, and
 * for FSK's IQ and for AFSK it is that pulse's area so far, which rises from 0 to 1.
 */
typedef struct pulse_table {
    int reach; /* chips after the present one whose pulses have begun */
    int taps;  /* chips whose pulses have begun and not ended, rounded up to whole lanes */
    float at[PULSE_STEPS + 1][MOST_TAPS];
} pulse_table;

/* Fills the table with pulses that are delayed by `lag` chips. */
void list_pulses(const burst_plan *plan, double lag, pulse_table *table);

/* `chips` holds table->taps chips, the oldest first. `time` is from 0 to below 1. */
static inline float sum_of_pulses(const pulse_table *table, const float *chips, double time)
{
    const int step = (int)(time * PULSE_STEPS);
    const float part = (float)(time * PULSE_STEPS - step);
    const float *const before = table->at[step], *const after = table->at[step + 1];
    float sums[TAP_LANES] = {0};
    for (int tap = 0; tap < table->taps; tap += TAP_LANES)
        for (int lane = 0; lane < TAP_LANES; lane++) {
            const float first = before[tap + lane];
            sums[lane] += chips[tap + lane] * (first + part * (after[tap + lane] - first));
        }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* The largest amplitude that any chips can give on `rails` tables, and the mean power. */
double peak_of_pulses(const pulse_table *tables, int rails);
double power_of_pulses(const pulse_table *tables, int rails);
