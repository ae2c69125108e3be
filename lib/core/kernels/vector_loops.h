/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The vector kernels, written once. The file of an instruction set defines these, then includes
 * this one:
 *
 *   LANES, vec                  a vector of bytes, on which ^, | and & work
 *   load, store, zero
 *   mapper, apply               a linear map of bytes, made by mapper_of or stored_mapper
 *   operand, apply_to           the same, on a vector that operand_of(v) prepared for many maps
 *   add_where_bit(sum, v, bit, x)  sum ^ x in the lanes where v has that bit set, else sum
 *   shift_down(v, above)        lanes move down by one, filled from `above`
 *   shift_up(below, v)          lanes move up by one, filled from `below`
 *   first_lane, zero_lanes      the latter as a bit mask
 *   splat, add_bytes, add_saturating, min_bytes
 *   lookup, look_up             64 bytes, made by lookup_at(bytes), and their values at indices
 *   positive_lanes, signed_lanes  bit masks of 16 floats: above zero; above or below zero
 *
 * For wide symbols it adds:
 *
 *   sum_of_mappers
 *   load_pairs(from, bytes)     LANES pairs of bytes, as two vectors: the low ones, and the high
 *   join_pairs(bytes, joined)   the reverse, to two vectors in the order of memory
 */
#pragma once

#include "eta.h"
#include "kernels.h"
#include "match.h"
#include "ranks.h"
#include "sync_word_search.h"
#include "vector_kotter.h"
#include "vector_symbols.h"
#include "vector_walk.h"

#include <string.h>

/* A product of wide symbols takes eight lookups, so sums of many rows are quicker with none. */
#if defined(SOFTRS_WIDE)
#define WORD_VECTOR vec
enum { STRIP = BLOCK };
#include "row_sums.h"
#else
#include "vector_rows.h"
#endif

static void add_scaled(const field *gf, symbol_t *out, const symbol_t *in, symbol_t factor,
                       int length)
{
    const scaler by = times(gf, factor);
    for (ptrdiff_t i = 0; i < length; i += LANES)
        add_symbols(out + i, scaled(by, load_symbols(in + i)));
}

static void map_bytes(uint8_t *out, const uint8_t *in, byte_map map, int length)
{
    const mapper prepared = mapper_of(map);
    for (ptrdiff_t i = 0; i < length; i += LANES)
        store(out + i, apply(prepared, load(in + i)));
}

static int find_zeros(const symbol_t *values, int length, position_t *indices)
{
    int found = 0;
    for (int at = 0; at < length; at += BLOCK) {
        uint64_t mask = 0;
        for (int lane = 0; lane < BLOCK; lane += LANES)
            mask |= zero_mask(load_symbols(values + at + lane)) << lane;
        if (length - at < BLOCK)
            mask &= (1ULL << (length - at)) - 1;
        for (; mask; mask &= mask - 1)
            indices[found++] = (position_t)(at + __builtin_ctzll(mask));
    }
    return found;
}

enum { BLOCK_PARTS = BLOCK / LANES };

/*
 * Both polynomials stay in registers, each beside its product with the sequence. The next
 * discrepancy is then the first lane of that product, and no inner product is needed.
 */
__attribute__((always_inline)) static inline int
register_in_vectors(const field *gf, const symbol_t *sequence, int length, symbol_t *connection,
                    symbol_t *correction, int parts)
{
    static const symbol_t x_then_zeros[BLOCK + 1] = {0, 1};
    symbols own[BLOCK_PARTS], own_product[BLOCK_PARTS], fix[BLOCK_PARTS], fix_product[BLOCK_PARTS];
    for (ptrdiff_t p = 0; p < parts; p++) {
        own[p] = load_symbols(x_then_zeros + 1 + p * LANES);
        fix[p] = load_symbols(x_then_zeros + p * LANES);
        own_product[p] = fix_product[p] = load_symbols(sequence + p * LANES);
    }
    int order = 0;
    for (int step = 0; step < length; step++) {
        const symbol_t discrepancy = first_symbol(own_product[0]);
        const scaler by = times(gf, discrepancy);
        symbols before[BLOCK_PARTS], shifted[BLOCK_PARTS];
        for (int p = 0; p < parts; p++) {
            before[p] = own[p];
            shifted[p] =
                moved_down(own_product[p], p + 1 < parts ? own_product[p + 1] : zero_symbols());
            own[p] = plus(own[p], scaled(by, fix[p]));
            own_product[p] = plus(shifted[p], scaled(by, fix_product[p]));
        }
        if (2 * order <= step && discrepancy) {
            const scaler normalise = times(gf, gf->inverse[discrepancy]);
            for (int p = 0; p < parts; p++) {
                fix[p] = scaled(normalise, before[p]);
                fix_product[p] = scaled(normalise, shifted[p]);
            }
            order = step + 1 - order;
        }
        for (int p = parts - 1; p >= 0; p--)
            fix[p] = moved_up(p > 0 ? fix[p - 1] : zero_symbols(), fix[p]);
    }
    for (ptrdiff_t p = 0; p < parts; p++) {
        store_symbols(connection + p * LANES, own[p]);
        store_symbols(correction + p * LANES, fix[p]);
    }
    return order;
}

static int shortest_register(const field *gf, const symbol_t *sequence, int length,
                             symbol_t *connection, symbol_t *correction)
{
    if (length + 2 > BLOCK)
        return portable_kernels.shortest_register(gf, sequence, length, connection, correction);
    if (length + 2 <= BLOCK_PARTS / 2 * LANES)
        return register_in_vectors(gf, sequence, length, connection, correction, BLOCK_PARTS / 2);
    return register_in_vectors(gf, sequence, length, connection, correction, BLOCK_PARTS);
}

static int pack_signs(const float *soft, int count, uint8_t *packed)
{
    int at = 0, signed_count = 0;
    for (; at + 16 <= count; at += 16) {
        const uint16_t bits = positive_lanes(soft + at);
        memcpy(packed + at / 8, &bits, sizeof bits);
        signed_count += __builtin_popcount(signed_lanes(soft + at));
    }
    return at - signed_count + portable_kernels.pack_signs(soft + at, count - at, packed + at / 8);
}

#include "vector_elimination.h"

static void use_vector_loops(kernels *table, const char *name)
{
    table->name = name;
    table->combine = combine;
    table->pack = pack;
    table->multiply = multiply;
    table->add_scaled = add_scaled;
    table->map = map_bytes;
    table->find_zeros = find_zeros;
    table->shortest_register = shortest_register;
    table->pack_signs = pack_signs;
    table->eta = find_eta;
    table->rank = rank;
    table->kotter = kotter;
    table->retrace = retrace;
    table->eliminate = eliminate;
    table->match = match;
    table->find_sync_word = find_sync_word;
    table->prepare_walk = prepare_walk;
    table->walk = walk;
}
