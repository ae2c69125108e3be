/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bias.h"

#include <math.h>

/* Splits the values into two levels at a threshold, and moves that to the levels' midpoint. */
float bias_at(const headers *h, const stream *s, placement p)
{
    /*
     * A bias must exceed this share of the amplitude, as a smaller one costs little; and this many
     * standard deviations of its estimate, as chance gives a few.
     */
    const double least_share = 0.2, least_deviations = 3.5;
    /* How often the threshold is moved. */
    enum { ROUNDS = 3 };
    const sync_signal *const signal = signal_of(h, 0, p.phase);
    const int64_t first = first_value(p) + signal->skipped;
    double values[MAX_SYNC_VALUES], sum = 0, energy = 0, levels[2];
    int count = 0, counts[2];
    for (int i = 0; i < signal->count; i++) {
        const double value = value_in(s, first + (int64_t)i * signal->stride);
        if (value != 0 && isfinite(value)) {
            sum += value;
            energy += value * value;
            values[count++] = value;
        }
    }
    double middle = sum / max_int(count, 1);
    for (int round = 0; round < ROUNDS; round++) {
        levels[1] = counts[1] = 0;
        for (int i = 0; i < count; i++) {
            levels[1] += values[i] * (values[i] > middle);
            counts[1] += values[i] > middle;
        }
        levels[0] = sum - levels[1];
        counts[0] = count - counts[1];
        if (4 * min_int(counts[0], counts[1]) <= count)
            return 0;
        levels[0] /= counts[0];
        levels[1] /= counts[1];
        middle = (levels[0] + levels[1]) / 2;
        if (2 * fabs(middle) < least_share * (levels[1] - middle))
            return 0;
    }
    const double noise =
        energy - counts[0] * levels[0] * levels[0] - counts[1] * levels[1] * levels[1];
    const bool is_clear = fabs(middle) > least_share * (levels[1] - middle) &&
                          fabs(middle) * count > least_deviations * sqrt(fmax(noise, 0));
    return is_clear ? (float)middle : 0;
}

float scrambled_bias(const stream *values, int64_t from, int64_t to)
{
    const float least_share = 0.35F; /* of the mean magnitude; a smaller bias is ignored */
    enum { LANES = 8 };
    const int64_t end = earlier_of(to, values->end);
    float sums[LANES] = {0}, sizes[LANES] = {0}, sum = 0, size = 0;
    int taken = 0;
    for (int64_t at = later_of(from, values->first); at + LANES <= end; at += LANES, taken += LANES)
        for (int i = 0; i < LANES; i++) {
            sums[i] += values->values[at - values->first + i];
            sizes[i] += fabsf(values->values[at - values->first + i]);
        }
    for (int i = 0; i < LANES; i++) {
        sum += sums[i];
        size += sizes[i];
    }
    return fabsf(sum) > least_share * size ? sum / (float)taken : 0;
}
