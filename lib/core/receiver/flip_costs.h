/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * What it costs, in nats, to say that some bytes were sent where others were received. It is for
 * bytes whose parity or check is too weak to vouch for them without their soft values.
 */
#pragma once

#include "candidate.h"

/* A byte is junk once in a hundred, as clicks make it, and then has any of its other values. */
static const float JUNK_BYTES = 0.01F, JUNK_BYTE_COST = 10.1F;

typedef struct flip_costs {
    bool paired;
    uint8_t signs[MAX_N];   /* each byte's first bit is its highest */
    float single[MAX_BITS]; /* the cost of flipping a bit alone */
    float pair[MAX_BITS];   /* and together with the next */
} flip_costs;

/* Reads up to MAX_N bytes, `step` apart. The first `gauged` of them tell the signal's strength. */
void read_flip_costs(flip_costs *f, const softrs_link *link, const stream *s, placement p,
                     int count, int step, int gain_count);

/* The least cost of the flips that make `sent` of so many bytes, from the one at `first`. */
float cost_of_flips(const flip_costs *f, int first, int count, const uint8_t *sent);

/* The logarithm of the sum of e^-cost over all that those bytes can be: their uncertainty. */
float entropy_of_flips(const flip_costs *f, int first, int count);

/* How much likelier the signal is with those bytes than with random ones, as in fit.h. */
float fit_of_bytes(const flip_costs *f, int first, int count, const uint8_t *sent);
