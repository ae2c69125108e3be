/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `eta` kernel, written once for the compiler to vectorise. */
#pragma once

#include "evidence/quick_math.h"
#include "kernels.h"

#include <float.h>
#include <math.h>

/* In nats. A bit this much surer than the weakest adds less than a float can hold. */
static const float NEGLIGIBLE_EXCESS = 30;

/*
 * Symbols go in whole batches, as a scalar remainder would cost as much as all the vectors.
 *
 * With w the weakest bit's ratio, all other symbols together are exp(-w) * others times as likely
 * as the best. `others` lies between 1 and 2^m, so nothing overflows or cancels at any SNR.
 */
static void find_batch(const float *soft, int count, int m, float root, float *restrict weakest,
                       float *restrict eta)
{
    point_lanes magnitudes[SYMBOL_BITS], doubt, others;
    EACH_LANE (j)
        weakest[j] = INFINITY;
    for (ptrdiff_t bit = 0; bit < m; bit++) {
        EACH_LANE (j)
            magnitudes[bit][j] = 0;
#pragma GCC unroll 4
        for (ptrdiff_t j = 0; j < count; j++)
            magnitudes[bit][j] = soft[j * m + bit];
    }
    for (int bit = 0; bit < m; bit++)
        EACH_LANE (j) {
            magnitudes[bit][j] = magnitude(magnitudes[bit][j]);
            weakest[j] = at_most(magnitudes[bit][j], weakest[j]);
        }
    EACH_LANE (j) {
        doubt[j] = decay(at_most(weakest[j] * root * root, NEGLIGIBLE_EXCESS));
        others[j] = 0;
    }
    for (int bit = 0; bit < m; bit++)
        EACH_LANE (j) {
            const float excess = (magnitudes[bit][j] - weakest[j]) * root * root;
            others[j] += decay(at_most(excess, NEGLIGIBLE_EXCESS)) * (1 + doubt[j] * others[j]);
        }
    EACH_LANE (j) {
        const float ratio = weakest[j] * root * root, rest = others[j] > 1 ? others[j] - 1 : 0;
        const decayed d = split_decay(at_most(ratio, NEGLIGIBLE_EXCESS));
        const float certainty = (1 - d.whole) - d.whole * d.part;
        eta[j] =
            at_most(2 * ratio - log_one_plus(certainty * rest / (1 + rest * doubt[j])), FLT_MAX);
    }
}

static void find_eta(const float *soft, int n, int m, float root, float *weakest, float *eta)
{
    for (ptrdiff_t first = 0; first < n; first += POINT_BATCH)
        find_batch(soft + first * m, min_int(n - (int)first, POINT_BATCH), m, root, weakest + first,
                   eta + first);
}
