/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The vector `walk`, from the primitives that vector_loops.h lists. Lane i is the codeword with
 * v = alpha^i, and its cost at a position is one lookup.
 */
#pragma once

#include "kernels.h"

enum { ROW_PARTS = PENCIL_SIZE / LANES };

static void prepare_walk(pencil_tables *tables)
{
    (void)tables;
}

/* Each byte, which is below twice the order, modulo the order. */
static inline vec wrapped(vec logs, int order)
{
    return min_bytes(logs, add_bytes(logs, splat((uint8_t)-order)));
}

/* `in_base` holds LOG_OF_NONE, which is all ones, in the base and zero elsewhere. */
static inline void make_move(const pencil_tables *tables, pencil *state, pencil_move move,
                             vec *in_base, uint8_t *log_z)
{
    static const uint8_t one_lane[2 * PENCIL_SIZE] = {[PENCIL_SIZE] = LOG_OF_NONE};
    const int order = tables->order;
    const lookup step = lookup_at(tables->powers[log_of_step(tables, state, move)]);
    for (ptrdiff_t p = 0, at = 0; p < ROW_PARTS; p++, at += LANES) {
        const vec before = load(state->log_z + at), zero_in_base = in_base[p] ^ splat(LOG_OF_NONE);
        const vec more =
            wrapped(add_bytes(before, load(tables->log_gaps[move.enters] + at)), order);
        /* The order is all ones too, so this subtracts from it. */
        const vec less = load(tables->log_gaps[move.leaves] + at) ^ splat((uint8_t)order);
        const vec after = wrapped(add_bytes(more, less), order);
        store(state->c + at, load(state->c + at) ^ (look_up(step, before) & zero_in_base));
        store(state->log_z + at, after);
        in_base[p] ^= load(one_lane + PENCIL_SIZE - move.enters + at) ^
                      load(one_lane + PENCIL_SIZE - move.leaves + at);
        store(log_z + at, after | in_base[p]);
    }
    state->base ^= 1ULL << move.enters | 1ULL << move.leaves;
}

/* Adds the costs of some positions, four at a time. log_z is LOG_OF_NONE in the base. */
static inline void add_costs(vec *sums, const pencil_tables *tables, const uint8_t *c,
                             const uint8_t *log_z, int from, int to)
{
    for (int first = from; first < to; first += 4) {
        vec four[ROW_PARTS];
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            const int j = first + i;
            const lookup costs = lookup_at(tables->costs[j]);
            for (ptrdiff_t p = 0; p < ROW_PARTS; p++) {
                const vec cost =
                    look_up(costs, load(tables->powers[log_z[j]] + p * LANES) ^ splat(c[j]));
                four[p] = i ? add_bytes(four[p], cost) : cost;
            }
        }
        for (int p = 0; p < ROW_PARTS; p++)
            sums[p] = add_saturating(sums[p], four[p]);
    }
}

static inline bool any_within(const vec *sums, int limit)
{
    vec least = sums[0];
    for (int p = 1; p < ROW_PARTS; p++)
        least = min_bytes(least, sums[p]);
    return zero_lanes(min_bytes(least, splat((uint8_t)limit)) ^ least);
}

/* Three quarters of the positions nearly always rule out every codeword. */
static inline bool has_member_within(const pencil_tables *tables, const uint8_t *c,
                                     const uint8_t *log_z, int limit)
{
    const int most = (3 * tables->n / 4 + 3) & -4;
    vec sums[ROW_PARTS];
    for (int p = 0; p < ROW_PARTS; p++)
        sums[p] = zero();
    add_costs(sums, tables, c, log_z, 0, most);
    if (!any_within(sums, limit))
        return false;
    add_costs(sums, tables, c, log_z, most, tables->n);
    return any_within(sums, limit);
}

static int walk(const pencil_tables *tables, pencil *state, const pencil_move *moves, int count,
                int limit)
{
    _Alignas(BLOCK) pencil_row log_z;
    vec in_base[ROW_PARTS];
    for (int j = 0; j < PENCIL_SIZE; j++)
        log_z[j] = state->base >> j & 1 ? LOG_OF_NONE : 0;
    for (ptrdiff_t p = 0; p < ROW_PARTS; p++)
        in_base[p] = load(log_z + p * LANES);
    for (int i = 0; i < count; i++) {
        make_move(tables, state, moves[i], in_base, log_z);
        if (has_member_within(tables, state->c, log_z, limit))
            return i;
    }
    return count;
}
