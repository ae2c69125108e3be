/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "byte_map.h"

/*
 * Gauss-Jordan on all the images at once. Their preimages follow each step, and end as the inverse.
 */
byte_map invert_map(byte_map map, int m)
{
    byte_map preimages = IDENTITY_MAP, inverse = 0, unused = LOW_BITS >> 8 * (8 - m);
    int pivot_of[8];
    for (int bit = 0; bit < m; bit++) {
        const uint64_t holders = map >> bit & LOW_BITS;
        const int pivot = pivot_of[bit] = __builtin_ctzll(holders & unused);
        const uint64_t others = holders ^ 1ULL << pivot;
        unused ^= 1ULL << pivot;
        map ^= others * (uint8_t)(map >> pivot);
        preimages ^= others * (uint8_t)(preimages >> pivot);
    }
    for (int bit = 0; bit < m; bit++)
        inverse |= (byte_map)(uint8_t)(preimages >> pivot_of[bit]) << 8 * bit;
    return inverse;
}
