/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A machine word as a row of bytes, for the portable kernels. Their order does not matter. */
#pragma once

#include "support.h"

#include <string.h>

typedef size_t word;

enum { WORD = sizeof(word) };
static const word EACH_BYTE = (word)-1 / 255; /* 1 in each */

static inline word load_word(const uint8_t *from)
{
    word bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static inline void store_word(uint8_t *to, word bytes)
{
    memcpy(to, &bytes, sizeof bytes);
}

/* Bytes of 1 become 0xff. */
static inline word filled(word flags)
{
    return (flags << 8) - flags;
}

static inline bool has_zero_byte(word bytes)
{
    return (bytes - EACH_BYTE) & ~bytes & EACH_BYTE << 7;
}

static inline uint64_t little_endian(uint64_t loaded)
{
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? loaded : __builtin_bswap64(loaded);
}
