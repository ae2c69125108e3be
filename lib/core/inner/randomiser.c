/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "randomiser.h"

static const struct {
    const char *name;
    randomiser randomiser;
} catalogue[] = {
    {"none", {0}},           {"ccsds", {CCSDS_SEQUENCE}},     {"long", {0x24001, 0x038e3, false}},
    {"pn9", {PN9_SEQUENCE}}, {"rs41", {RS41_MASK, 0, false}},
};

enum { NAMED = sizeof catalogue / sizeof *catalogue };

const randomiser *randomiser_named(const char *name)
{
    for (int i = 0; i < NAMED; i++)
        if (same_name(name, catalogue[i].name))
            return &catalogue[i].randomiser;
    return NULL;
}

const char *randomiser_name(const randomiser *r)
{
    for (int i = 0; i < NAMED; i++) {
        const randomiser *const known = &catalogue[i].randomiser;
        if (r->poly == known->poly && r->seed == known->seed && r->lsb_first == known->lsb_first)
            return catalogue[i].name;
    }
    return NULL;
}

/* The register holds the sequence's next bits, the earliest highest. */
static void apply_register(const randomiser *r, uint8_t *bytes, size_t count)
{
    const int length = 31 - __builtin_clz(r->poly);
    const uint32_t taps = reversed_bits(r->poly, length);
    uint32_t state = r->seed;
    for (size_t j = 0; j < count; j++)
        for (int i = 0; i < 8; i++) {
            bytes[j] ^= (uint8_t)((state >> (length - 1) & 1) << (r->lsb_first ? i : 7 - i));
            state = state << 1 | (uint32_t)__builtin_parity(state & taps);
        }
}

/* The mask repeats after 64 bytes, and its first eight go to the sync word. */
static void apply_rs41_mask(uint8_t *bytes, size_t count)
{
    /* The first 24 bytes are given, and a recurrence makes the rest. */
    enum { GIVEN = 24, PERIOD = 64, SYNC_BYTES = 8 };
    uint8_t mask[PERIOD] = {0x96, 0x83, 0x3e, 0x51, 0xb1, 0x49, 0x08, 0x98, 0x32, 0x05, 0x59, 0x0e,
                            0xf9, 0x44, 0xc6, 0x26, 0x21, 0x60, 0xc2, 0xea, 0x79, 0x5d, 0x6d, 0xa1};
    for (int i = GIVEN; i < PERIOD; i++)
        mask[i] = mask[i - 10] ^ mask[i - 12] ^ mask[i - 14] ^ mask[i - 16];
    for (size_t j = 0; j < count; j++)
        bytes[j] ^= mask[(j + SYNC_BYTES) % PERIOD];
}

void randomise(const randomiser *r, uint8_t *bytes, size_t count)
{
    if (r->poly == RS41_MASK)
        apply_rs41_mask(bytes, count);
    else if (r->poly)
        apply_register(r, bytes, count);
}
