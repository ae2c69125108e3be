/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `find_sync_word` kernel. It is scalar, but each instruction set has its own population count.
 */
#pragma once

#include "kernels.h"

#include <string.h>

static uint64_t little_endian_at(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

static int find_sync_word(const uint8_t *signs, int from, int to, const sign_pattern *pattern)
{
    const uint64_t bits = pattern->bits, mask = pattern->mask;
    const unsigned least = (unsigned)pattern->tolerance + 1;
    const unsigned far = (unsigned)__builtin_popcountll(mask) - 2 * least;
    for (int byte = from / 8; 8 * byte < to; byte++) {
        const uint64_t low = little_endian_at(signs + byte), high = signs[byte + 8];
#pragma GCC unroll 8
        for (int shift = 0; shift < 8; shift++) {
            const uint64_t window = low >> shift | high << 1 << (63 - shift);
            const int at = 8 * byte + shift;
            if ((unsigned)__builtin_popcountll((window ^ bits) & mask) - least > far && at >= from)
                return min_int(at, to);
        }
    }
    return to;
}
