/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Vectors of LANES symbols, from the vectors of bytes that vector_loops.h lists. A wide symbol's
 * bytes lie in two vectors, so that every step is a few steps on bytes.
 */
#pragma once

#include "kernels.h"

typedef struct {
    vec bytes[SYMBOL_BYTES]; /* the low one first */
} symbols;

/* Symbols that are prepared for many products. */
typedef struct {
    operand bytes[SYMBOL_BYTES];
} prepared_symbols;

/* Multiplication by one constant. */
typedef struct {
    mapper maps[SYMBOL_BYTES][SYMBOL_BYTES]; /* from a byte, to a byte */
} scaler;

#define EACH_BYTE_OF(byte)                                                                         \
    _Pragma("GCC unroll 2") for (int(byte) = 0; (byte) < SYMBOL_BYTES; (byte)++)

static inline symbols load_symbols(const symbol_t *from)
{
#if defined(SOFTRS_WIDE)
    symbols v;
    load_pairs(from, v.bytes);
    return v;
#else
    return (symbols){{load(from)}};
#endif
}

/* The same bytes, in the order that memory has them. */
static inline symbols joined(symbols v)
{
#if defined(SOFTRS_WIDE)
    const symbols split = v;
    join_pairs(split.bytes, v.bytes);
#endif
    return v;
}

static inline void store_symbols(symbol_t *to, symbols v)
{
    v = joined(v);
    EACH_BYTE_OF (part)
        store((uint8_t *)to + part * LANES, v.bytes[part]);
}

static inline symbols zero_symbols(void)
{
    symbols v;
    EACH_BYTE_OF (b)
        v.bytes[b] = zero();
    return v;
}

static inline symbols plus(symbols u, symbols v)
{
    EACH_BYTE_OF (b)
        u.bytes[b] ^= v.bytes[b];
    return u;
}

static inline symbols masked(symbols v, symbols mask)
{
    EACH_BYTE_OF (b)
        v.bytes[b] &= mask.bytes[b];
    return v;
}

/* to += v, with no need to split what is there. */
static inline void add_symbols(symbol_t *to, symbols v)
{
    v = joined(v);
    EACH_BYTE_OF (part) {
        uint8_t *const at = (uint8_t *)to + part * LANES;
        store(at, load(at) ^ v.bytes[part]);
    }
}

static inline scaler times(const field *gf, symbol_t c)
{
    scaler by;
    EACH_BYTE_OF (from)
        EACH_BYTE_OF (to) {
            by.maps[from][to] = stored_mapper(gf, product_map(0, c & 255, from, to));
#if defined(SOFTRS_WIDE)
            by.maps[from][to] = sum_of_mappers(by.maps[from][to],
                                               stored_mapper(gf, product_map(1, c >> 8, from, to)));
#endif
        }
    return by;
}

static inline prepared_symbols prepare(symbols v)
{
    prepared_symbols ready;
    EACH_BYTE_OF (b)
        ready.bytes[b] = operand_of(v.bytes[b]);
    return ready;
}

static inline symbols scale_prepared(scaler by, prepared_symbols v)
{
    symbols product = zero_symbols();
    EACH_BYTE_OF (from)
        EACH_BYTE_OF (to)
            product.bytes[to] ^= apply_to(by.maps[from][to], v.bytes[from]);
    return product;
}

static inline symbols scaled(scaler by, symbols v)
{
    return scale_prepared(by, prepare(v));
}

/* sum + x in the lanes where v has that bit set, else sum. */
static inline symbols plus_where_bit(symbols sum, symbols v, int bit, symbols x)
{
    EACH_BYTE_OF (b)
        sum.bytes[b] = add_where_bit(sum.bytes[b], v.bytes[bit / 8], bit % 8, x.bytes[b]);
    return sum;
}

static inline symbols moved_down(symbols v, symbols above)
{
    EACH_BYTE_OF (b)
        v.bytes[b] = shift_down(v.bytes[b], above.bytes[b]);
    return v;
}

static inline symbols moved_up(symbols below, symbols v)
{
    EACH_BYTE_OF (b)
        v.bytes[b] = shift_up(below.bytes[b], v.bytes[b]);
    return v;
}

static inline symbol_t first_symbol(symbols v)
{
    symbol_t first = 0;
    EACH_BYTE_OF (b)
        first |= (symbol_t)(first_lane(v.bytes[b]) << 8 * b);
    return first;
}

/* A bit for each lane that is zero. */
static inline uint64_t zero_mask(symbols v)
{
    return zero_lanes(v.bytes[0] | v.bytes[SYMBOL_BYTES - 1]);
}
