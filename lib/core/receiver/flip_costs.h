/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Works out the cost, in nats, of supposing that other bytes were sent than those received. It is
 * for bytes whose parity or CRC is too weak to be trusted without their soft values.
 */
#pragma once

#include "candidate.h"

/* The share of bytes that are junk whatever their soft values say, as clicks make them. */
static const float JUNK_BYTES = 0.01F;

/* The cost in nats of a junk byte with one given value of the 255 wrong ones: ln(255 / 0.01). */
static const float JUNK_BYTE_COST = 10.1F;

/* The hard decisions of some bytes, and the costs of flipping their bits. */
typedef struct flip_costs {
    bool paired;
    uint8_t signs[MAX_N];   /* each byte's first bit is its highest */
    float single[MAX_BITS]; /* the cost of flipping a bit alone */
    float pair[MAX_BITS];   /* the cost of flipping it with the next, if `paired` */
} flip_costs;

/*
 * Reads `count` bytes, at most MAX_N, that lie `step` bytes apart. The signal's strength is
 * estimated from the first `gain_count` of them.
 */
void read_flip_costs(flip_costs *f, const softrs_link *link, const stream *s, placement p,
                     int count, int step, int gain_count);

/* The least cost of the flips that turn `count` bytes, from byte `first` on, into `sent`. */
float cost_of_flips(const flip_costs *f, int first, int count, const uint8_t *sent);

/* The uncertainty of those bytes in nats: the log of the sum of e^-cost over all their values. */
float entropy_of_flips(const flip_costs *f, int first, int count);

/* How much better `sent` explains the signal there than random bytes do: a fit, as in fit.h. */
float fit_of_bytes(const flip_costs *f, int first, int count, const uint8_t *sent);
