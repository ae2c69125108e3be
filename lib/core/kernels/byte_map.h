/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A GF(2)-linear map of bytes: byte b of the word is the image of bit b. */
#pragma once

#include <stdint.h>

typedef uint64_t byte_map;

static const byte_map IDENTITY_MAP = 0x8040201008040201;
static const uint64_t LOW_BITS = 0x0101010101010101; /* of each byte */

/* Bit b becomes byte b. */
static inline uint64_t spread_bits(uint8_t byte)
{
    return ((byte * LOW_BITS & IDENTITY_MAP) + 0x7f * LOW_BITS) >> 7 & LOW_BITS;
}

static inline uint8_t map_byte(byte_map map, uint8_t byte)
{
    uint64_t images = map & spread_bits(byte) * 0xff;
    for (int half = 32; half >= 8; half /= 2)
        images ^= images >> half;
    return (uint8_t)images;
}

/* The inverse of a map that is one-to-one on the low m bits. */
byte_map invert_map(byte_map map, int m);
