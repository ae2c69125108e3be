/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The `walk` kernel, for fields of up to 64 elements.
 *
 * The codewords that agree with one codeword c in k - 1 positions, the base, are c + v * z for each
 * v in the field: a pencil. z is zero in the base. Elsewhere z_j is the multiplier of position j
 * times the product of the gaps x_j - x_b over the base.
 *
 * walk() makes the moves in turn. It stops after the first that leads to a pencil with a codeword,
 * other than c, that costs `limit` < 255 or less, and returns that move's index; else `count`.
 */
#pragma once

#include "support.h"

enum {
    PENCIL_SIZE = 64, /* the most positions, and the most values */
    MAX_COST = 63,    /* of one value, so that four add up within a byte */
    LOG_OF_NONE = 63  /* no element has this logarithm */
};

typedef uint8_t pencil_row[PENCIL_SIZE];

/* Rows past n are zero. */
typedef struct pencil_tables {
    _Alignas(BLOCK) pencil_row costs[PENCIL_SIZE]; /* by position and field element */
    pencil_row log_gaps[PENCIL_SIZE];              /* of x_j - x_b at [b][j]; 0 where j = b */
    pencil_row powers[PENCIL_SIZE];                /* alpha^(i + j), but 0 if i is LOG_OF_NONE */
    pencil_row logs;                               /* of each element, and LOG_OF_NONE of 0 */
    int n, order;                                  /* order = 2^m - 1 */
    /* For the portable kernel alone: costs[j][c ^ alpha^i] at [j][c][i]. */
    _Alignas(BLOCK) uint8_t rows[PENCIL_SIZE][PENCIL_SIZE][2 * PENCIL_SIZE];
} pencil_tables;

typedef struct pencil {
    _Alignas(BLOCK) pencil_row c;
    pencil_row log_z; /* in the base, of what z_j would be without its own gap of zero */
    uint64_t base;
} pencil;

/*
 * c moves along the pencil to `value` at `enters`, which takes the place of `leaves` in the base.
 */
typedef struct pencil_move {
    uint8_t enters, value, leaves;
} pencil_move;

/* The logarithm of the v that the move adds to c, or LOG_OF_NONE. */
static inline int log_of_step(const pencil_tables *tables, const pencil *state, pencil_move move)
{
    const int miss = tables->logs[state->c[move.enters] ^ move.value];
    const int quotient = miss - state->log_z[move.enters];
    return miss == LOG_OF_NONE ? miss : quotient + (quotient < 0 ? tables->order : 0);
}

void tabulate_rows(pencil_tables *tables);
int walk_by_rows(const pencil_tables *tables, pencil *state, const pencil_move *moves, int count,
                 int limit);
