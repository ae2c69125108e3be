/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "header.h"

#include "evidence/reliability.h"

#include <float.h>
#include <stdlib.h>

/* A length this much less likely than the best, in nats, is not worth a decode. */
static const double LENGTH_MARGIN = 7;

static double finite_value(float soft)
{
    const double size = magnitude(soft) < FLT_MAX ? magnitude(soft) : FLT_MAX;
    return soft < 0 ? -size : size;
}

marker_match match_marker(const float *soft, uint32_t marker)
{
    double sum = 0, energy = 0;
    int signs = 0;
    for (int i = 0; i < MARKER_BITS; i++) {
        const double value =
            finite_value(soft[i]) * (double)(2 * (int)(marker >> (MARKER_BITS - 1 - i) & 1) - 1);
        sum += value;
        energy += value * value;
        signs += (value > 0) - (value < 0);
    }
    if (energy == 0)
        return (marker_match){0};
    const double cosine = fabs(sum) / sqrt(MARKER_BITS * energy);
    const double by_signs = abs(signs) >= 30 ? 0.9 : abs(signs) >= 24 ? 0.75 : 0;
    const double variance = energy / MARKER_BITS * fmax(1 - cosine * cosine, 0.01);
    /* One wild sample spoils the cosine, so a marker with four wrong signs at most counts anyway.
     */
    const bool trust_signs = by_signs > cosine;
    return (marker_match){(float)(trust_signs ? by_signs : cosine),
                          trust_signs ? signs < 0 : sum < 0,
                          2 * fabs(sum) / MARKER_BITS / variance};
}

void golay_table_init(golay_table *table)
{
    for (unsigned data = 0; data < 1 << 12; data++)
        table->parity[data] = (uint16_t)(golay_encode(data) >> 12);
}

/* The cost of each value of `bits` bits: the magnitudes of the soft bits that it contradicts. */
static void fill_costs(const float *soft, int bits, bool inverted, double *costs)
{
    costs[0] = 0;
    for (int bit = 0; bit < bits; bit++) {
        const double value = finite_value(soft[bits - 1 - bit]) * (inverted ? -1 : 1);
        const double if_one = value < 0 ? -value : 0, if_zero = value > 0 ? value : 0;
        for (int low = 0; low < 1 << bit; low++) {
            costs[(1 << bit) + low] = costs[low] + if_one;
            costs[low] += if_zero;
        }
    }
}

int likely_lengths(const golay_table *table, const float *soft, const marker_match *marker,
                   int least, int most, int *lengths)
{
    double parity_high[64], parity_low[64], flags[16], costs[256], best = INFINITY;
    fill_costs(soft, 6, marker->inverted, parity_high);
    fill_costs(soft + 6, 6, marker->inverted, parity_low);
    fill_costs(soft + 12, 4, marker->inverted, flags);
    fill_costs(soft + 16, 8, marker->inverted, costs);
    for (int length = 0; length < 256; length++) {
        double rest = INFINITY;
        for (int flag = 0; flag < 16; flag++) {
            const unsigned parity = table->parity[flag << 8 | length];
            const double cost = flags[flag] + parity_high[parity >> 6] + parity_low[parity & 63];
            rest = cost < rest ? cost : rest;
        }
        costs[length] += rest;
        best = costs[length] < best ? costs[length] : best;
    }

    int count = 0;
    for (; count < MAX_LENGTHS; count++) {
        int next = least;
        for (int length = least; length <= most; length++)
            next = costs[length] < costs[next] ? length : next;
        if (!((costs[next] - best) * marker->gain <= LENGTH_MARGIN))
            break;
        lengths[count] = next;
        costs[next] = INFINITY;
    }
    return count;
}
