/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The quick pass of trellis.h, written once. The file of an instruction set first defines `lanes`,
 * a vector of uint16_t; PARTS_AT_ONCE; and these:
 *
 *   larger(a, b)         lane by lane, as signed numbers
 *   exchanged(v, bit)    each lane swapped with the one whose number differs in that bit
 *   first_lane(v)        in every lane
 *   branch(g1, g2, pair) the sum of the values whose masks are set, times 64
 *
 * A lane has a metric in its top ten bits and its origin in the rest, so that one comparison picks
 * both. No state moves to another lane: each input takes the place of the oldest in the lane's
 * number, and after a row all six are in order again.
 */
#pragma once

#include "trellis.h"

#include <string.h>

#define INLINED static inline __attribute__((always_inline))

enum { LANES = sizeof(lanes) / sizeof(uint16_t), VECTORS = STATES / LANES, ORIGIN = STATES - 1 };

/* The start state's lead: as much as leaves room for a row's growth. */
enum { HEAD_START = 4 * COARSE_LEVEL * STATES };

/*
 * Lanes are numbered with the state's lowest bit on top, so that two vectors interleave to a row.
 */
INLINED lanes states_in(int vector)
{
    lanes place;
#pragma GCC unroll 32
    for (int i = 0; i < LANES; i++)
        place[i] = (uint16_t)(vector * LANES + i);
    return (place << 1 | place >> (MEMORY - 1)) & ORIGIN;
}

/*
 * Where a step that stays in its lane sends a 1. Its newest and oldest inputs are equal, and
 * cancel.
 */
INLINED lanes sends(unsigned taps, int newest, int vector)
{
    lanes sum = {0};
#pragma GCC unroll 32
    for (int age = 1; age < MEMORY; age++)
        sum ^= taps >> age & 1 ? states_in(vector) >> (newest + age) % MEMORY : (lanes){0};
    return -(sum & 1);
}

INLINED void step_lanes(lanes *metrics, int newest, const int8_t *pair)
{
    const int bit = (newest + MEMORY - 1) % MEMORY;
    lanes next[VECTORS];
#pragma GCC unroll 32
    for (int v = 0; v < VECTORS; v++) {
        const lanes g1 = sends(G1_TAPS, newest, v), g2 = sends(G2_TAPS, newest, v);
        const lanes other =
            1 << bit < LANES ? exchanged(metrics[v], bit) : metrics[v ^ (1 << bit) / LANES];
        next[v] = larger(metrics[v] + branch(g1, g2, pair), other + branch(~g1, ~g2, pair));
    }
#pragma GCC unroll 32
    for (int v = 0; v < VECTORS; v++)
        metrics[v] = next[v];
}

INLINED void end_row(lanes *metrics, uint8_t *origins)
{
#pragma GCC unroll 32
    for (int v = 0; v < VECTORS / 2; v++) {
        const lanes even = metrics[v], odd = metrics[v + VECTORS / 2];
        const lanes both = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? (even & 0xff) | odd << 8
                                                                     : (odd & 0xff) | even << 8;
        memcpy(origins + (size_t)v * sizeof both, &both, sizeof both);
    }
    const lanes centre = first_lane(metrics[0]) | ORIGIN;
#pragma GCC unroll 32
    for (int v = 0; v < VECTORS; v++)
        metrics[v] = (metrics[v] | ORIGIN) - centre + states_in(v);
}

static void coarsen(int8_t *restrict out, const int8_t *restrict values, int count)
{
    for (int i = 0; i < count; i++)
        out[i] = (int8_t)((uint8_t)((uint8_t)(values[i] + 128) / 2 + 1) / 2 - COARSE_LEVEL);
}

/* Later parts go first, so that their running starts are overwritten. */
static void quick_viterbi(const int8_t *pairs, int rows, int start_state, origin_row *origins)
{
    const ptrdiff_t apart = rows_between_parts(rows);
    for (int first = QUICK_PARTS - PARTS_AT_ONCE; first >= 0; first -= PARTS_AT_ONCE) {
        lanes metrics[PARTS_AT_ONCE][VECTORS];
#pragma GCC unroll 32
        for (int v = 0; v < VECTORS; v++) {
#pragma GCC unroll 32
            for (int part = 0; part < PARTS_AT_ONCE; part++)
                metrics[part][v] = states_in(v);
            metrics[0][v] +=
                (lanes)(states_in(v) == (uint16_t)(first ? -1 : start_state)) & HEAD_START;
        }
        for (ptrdiff_t row = first * apart; row < (first + 1) * apart + RUNNING_START_ROWS; row++) {
#pragma GCC unroll 32
            for (int step = 0; step < MEMORY; step++)
#pragma GCC unroll 32
                for (int part = 0; part < PARTS_AT_ONCE; part++)
                    step_lanes(metrics[part], MEMORY - 1 - step,
                               pairs + 2 * (MEMORY * (row + part * apart) + step));
#pragma GCC unroll 32
            for (int part = 0; part < PARTS_AT_ONCE; part++)
                end_row(metrics[part], origins[row + part * apart]);
        }
    }
}
