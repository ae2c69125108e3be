/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "randomiser.h"

#include <stdbool.h>

/* A shift register's `length` bits hold the sequence's next ones, the earliest highest. */
static const struct {
    int length;
    uint32_t start;
    uint32_t delays; /* bit d - 1 is set if s[n - d] is a term of s[n] */
    bool lsb_first;
} registers[] = {
    [CCSDS_255] = {8, 0xff, 1 << 0 | 1 << 2 | 1 << 4 | 1 << 7, false},
    [CCSDS_131071] = {17, 0x038e3, 1 << 2 | 1 << 16, false},
    [PN9] = {9, 0x1ff, 1 << 3 | 1 << 8, true},
};

static void apply_register(randomiser kind, uint8_t *bytes, size_t count)
{
    uint32_t state = registers[kind].start;
    for (size_t j = 0; j < count; j++)
        for (int i = 0; i < 8; i++) {
            const unsigned bit = state >> (registers[kind].length - 1) & 1;
            bytes[j] ^= (uint8_t)(bit << (registers[kind].lsb_first ? i : 7 - i));
            state = state << 1 | (uint32_t)__builtin_parity(state & registers[kind].delays);
        }
}

/* The mask repeats after 64 bytes, and its first eight go to the marker. */
static void apply_rs41_mask(uint8_t *bytes, size_t count)
{
    enum { GIVEN = 24, PERIOD = 64, MARKER_BYTES = 8 };
    uint8_t mask[PERIOD] = {0x96, 0x83, 0x3e, 0x51, 0xb1, 0x49, 0x08, 0x98, 0x32, 0x05, 0x59, 0x0e,
                            0xf9, 0x44, 0xc6, 0x26, 0x21, 0x60, 0xc2, 0xea, 0x79, 0x5d, 0x6d, 0xa1};
    for (int i = GIVEN; i < PERIOD; i++)
        mask[i] = mask[i - 10] ^ mask[i - 12] ^ mask[i - 14] ^ mask[i - 16];
    for (size_t j = 0; j < count; j++)
        bytes[j] ^= mask[(j + MARKER_BYTES) % PERIOD];
}

void randomise(randomiser kind, uint8_t *bytes, size_t count)
{
    if (kind == RS41_MASK)
        apply_rs41_mask(bytes, count);
    else if (kind != NO_RANDOMISER)
        apply_register(kind, bytes, count);
}
