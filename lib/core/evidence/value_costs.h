/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Quantises the likelihoods of a symbol's values. A value's cost is its log-likelihood below the
 * best at its position, in sixteenths of a nat. It stops at 16 nats, as no model of the noise is to
 * be trusted further.
 */
#pragma once

#include "support.h"

/* The units of cost in a nat, and the highest cost. */
enum { COST_PER_NAT = 16, TOP_COST = 255 };

static inline uint8_t cost_of_nats(float nats)
{
    const float cost = nats * COST_PER_NAT + 0.5F;
    return (uint8_t)(int)(cost < TOP_COST ? (cost > 0 ? cost : 0) : TOP_COST);
}

/* Each takes the values of one symbol. */
void cost_likelihoods(const float *likelihoods, int count, bool logarithms, uint8_t *costs);
void chances_of_costs(const uint8_t *costs, int count, float *probabilities);
