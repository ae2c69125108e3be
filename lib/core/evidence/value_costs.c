/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "value_costs.h"

#include "quick_math.h"

#include <math.h>

void cost_likelihoods(const float *likelihoods, int count, bool logarithms, uint8_t *costs)
{
    const float impossible = logarithms ? -INFINITY : 0;
    float top = impossible;
    for (int i = 0; i < count; i++)
        top = likelihoods[i] > top ? likelihoods[i] : top;
    for (int i = 0; i < count; i++) {
        const float value = likelihoods[i] > impossible ? likelihoods[i] : impossible;
        costs[i] = value == top ? 0 : cost_of_nats(logarithms ? top - value : logf(top / value));
    }
}

void chances_of_costs(const uint8_t *costs, int count, float *probabilities)
{
    float sum = 0;
    for (int i = 0; i < count; i++)
        probabilities[i] = decay((float)costs[i] / COST_PER_NAT);
    for (int i = 0; i < count; i++)
        sum += probabilities[i];
    for (int i = 0; i < count; i++)
        probabilities[i] /= sum;
}
