/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Encodes and decodes line codes, in which a data bit is the XOR of the channel bits at some
 * delays.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The taps of no line code, of NRZ-M and NRZI, and of the G3RUH scrambler. */
enum { NO_TAPS = 1, DIFFERENTIAL_TAPS = 1 | 1 << 1, G3RUH_TAPS = 1 | 1 << 12 | 1 << 17 };

typedef struct line_code {
    uint32_t taps;     /* a bit for each delay */
    bool complemented; /* as in NRZI, where a change is 0 */
} line_code;

/* How many channel bits before its own a data bit depends on. */
static inline int line_memory(line_code code)
{
    return 31 - __builtin_clz(code.taps);
}

/* Whether a negated signal gives the same data. */
static inline bool ignores_polarity(line_code code)
{
    return !__builtin_parity(code.taps);
}

/* `sent` holds the channel bits so far, the newest lowest. Returns the next. */
static inline unsigned line_encode(line_code code, uint32_t *sent, unsigned bit)
{
    *sent <<= 1;
    *sent |= bit ^ code.complemented ^ (unsigned)__builtin_parity(*sent & code.taps);
    return *sent & 1;
}

/* The taps of two codes, one inside the other: the product of their polynomials. */
uint32_t multiply_taps(uint32_t outer, uint32_t inner);

/*
 * Writes `count` soft data bits, each as sure as the weakest of its channel bits. `values` has
 * line_memory() earlier values before those of the first.
 */
void line_decode(line_code code, const float *values, int count, float *soft);

/*
 * Adds to each of `count` channel values what the known data bits there, and the other values, say
 * about it. Nothing from before the first is used.
 */
void line_reinforce(line_code code, const uint8_t *known, int count, const float *values,
                    float *reinforced);

/* The same as line_decode() for hard bytes, in place, and for a memory of one bit at most. */
void line_decode_bytes(line_code code, unsigned bit_before, uint8_t *bytes, int count);
