/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Scalar arithmetic in GF(2^m). Addition is ^. */
#pragma once

#include "kernels/kernels.h"

/* Returns false unless `poly` is primitive and of degree m. */
bool field_init(field *gf, int m, int poly);

/* A primitive polynomial of degree m, for 2 <= m <= 8. */
int usual_polynomial(int m);

static inline uint8_t gf_mul(const field *gf, uint8_t a, uint8_t b)
{
    return gf->exp[gf->log[a] + gf->log[b]];
}

static inline uint8_t gf_div(const field *gf, uint8_t a, uint8_t b)
{
    return gf_mul(gf, a, gf->inverse[b]);
}

/* alpha to any power that is not negative. */
static inline uint8_t gf_alpha(const field *gf, int power)
{
    return gf->exp[power % (gf->size - 1)];
}

static const byte_map IDENTITY_MAP = 0x8040201008040201;
static const uint64_t LOW_BITS = 0x0101010101010101; /* of each byte */

static inline uint8_t map_byte(byte_map map, uint8_t byte)
{
    const uint64_t spread = ((byte * LOW_BITS & IDENTITY_MAP) + 0x7f * LOW_BITS) >> 7 & LOW_BITS;
    uint64_t images = map & spread * 0xff;
    for (int half = 32; half >= 8; half /= 2)
        images ^= images >> half;
    return (uint8_t)images;
}

/* The inverse of a map that is one-to-one on the low m bits. */
byte_map invert_map(byte_map map, int m);
