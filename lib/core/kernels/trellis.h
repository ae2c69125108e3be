/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The trellis of the K = 7 convolutional code. Every version gives the same results.
 *
 * A state is the last six inputs, the newest lowest, so state s is entered from s / 2 and from
 * s / 2 + 32. A step sends G1, then G2. A path's metric is the sum of the soft values at which it
 * sends a 1, and the largest wins.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    STATES = 64,
    MEMORY = 6,     /* inputs that a state holds */
    G1_TAPS = 0x4f, /* octal 171, with the newest input lowest */
    G2_TAPS = 0x6d, /* octal 133 */
    BARRED = -8192, /* a starting metric that six steps of the strongest signal cannot make up */
    RECENTRE_STEPS = 64 /* metrics move 256 a step at most, so this keeps them within 16 bits */
};

/*
 * The quick pass takes six steps at a time, and writes a row of the table of origins for each six.
 * It runs in parts that do not wait for each other. Each part after the first starts some rows
 * early, so that its metrics forget that they were guessed. Its values lie within +-COARSE_LEVEL.
 */
enum { QUICK_PARTS = 4, RUNNING_START_ROWS = 16, COARSE_LEVEL = 32 };

static inline int rows_between_parts(int rows)
{
    return rows > RUNNING_START_ROWS ? (rows - RUNNING_START_ROWS - 1) / QUICK_PARTS + 1 : 1;
}

/* The rows that it reads and writes, to decode so many. */
static inline int padded_rows(int rows)
{
    return QUICK_PARTS * rows_between_parts(rows) + RUNNING_START_ROWS;
}

/* For each state after a row, in its low six bits, the state before it on the best way there. */
typedef uint8_t origin_row[STATES];

typedef struct trellis_kernels {
    /* out = soft * scale, rounded to the nearest even and clipped to +-127, with NaN as 0. */
    void (*quantise)(int8_t *out, const float *soft, float scale, int count);

    /*
     * Viterbi's forward pass over `steps` pairs, from `metrics` and back into it, less state 0's.
     * Bit decision_bit(s) of a step's decisions is set if s is best entered from s / 2 + 32, which
     * must be strictly better.
     */
    void (*viterbi)(const int8_t *pairs, int steps, int16_t metrics[STATES], uint64_t *decisions);

    /* out = values / 4, rounded with halves upwards, which brings them within +-COARSE_LEVEL. */
    void (*coarsen)(int8_t *out, const int8_t *values, int count);

    /*
     * The quick pass, on values up to +-COARSE_LEVEL, from one state or, if that is negative, any.
     * Long runs of the largest values can overflow it, so its path is only likely to be the best.
     */
    void (*quick_viterbi)(const int8_t *pairs, int rows, int start_state, origin_row *origins);
} trellis_kernels;

static inline int decision_bit(int state)
{
    return state >> 1 | (state & 1) << 5;
}

/* What the step into state 2 * i from state i sends: G1 in the low byte, and G2 in the high. */
static inline uint16_t sent_pair(int i)
{
    return (uint16_t)(__builtin_parity(2U * (unsigned)i & G1_TAPS) |
                      __builtin_parity(2U * (unsigned)i & G2_TAPS) << 8);
}

extern const trellis_kernels portable_trellis;
void use_avx2_trellis(trellis_kernels *table);
void use_avx512_trellis(trellis_kernels *table);
void use_neon_trellis(trellis_kernels *table);
