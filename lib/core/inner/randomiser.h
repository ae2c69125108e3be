/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes the sequences that links XOR onto a frame's bytes, starting anew with each frame. */
#pragma once

#include "support.h"

/* With the polynomial x^9 + x^5 + 1, or 0x221, the sequence has s[n + 9] = s[n + 5] ^ s[n]. */
typedef struct randomiser {
    uint32_t poly;  /* 0 without a randomiser */
    uint32_t seed;  /* the sequence's first bits, the earliest highest */
    bool lsb_first; /* it fills each byte from the lowest bit */
} randomiser;

/* These are macros because C cannot initialise a table from a const struct. */
#define CCSDS_SEQUENCE 0x1a9, 0xff, false
#define PN9_SEQUENCE 0x221, 0x1ff, true

static const randomiser CCSDS_RANDOMISER = {CCSDS_SEQUENCE};

/* This value of `poly` stands for Vaisala's mask, which repeats too soon to have a polynomial. */
enum { RS41_MASK = 1 };

/* By name: none, ccsds, long, pn9 or rs41. Each gives NULL for any other. */
const randomiser *randomiser_named(const char *name);
const char *randomiser_name(const randomiser *r);

/* XORs the sequence onto the bytes. A second call undoes the first. */
void randomise(const randomiser *r, uint8_t *bytes, size_t count);
