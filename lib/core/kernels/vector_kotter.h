/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vector `kotter` and `retrace`, from the primitives that vector_loops.h lists. */
#pragma once

#include "kotter.h"
#include "vector_symbols.h"

/* So many vectors of the pivot stay in registers while the rows gain them. */
enum { PIVOT_PARTS = 4 };

/* The pivot's row times x + 1, on some vectors. `below` is the one before them, as it was. */
__attribute__((always_inline)) static inline symbols raise_pivot(const symbol_t *table,
                                                                 symbol_t *own, kotter_shape shape,
                                                                 symbols below,
                                                                 prepared_symbols *before)
{
    const symbol_t *const chained = table + offsetof(condition_table, chained) / SYMBOL_BYTES;
    const symbol_t *const points = table + offsetof(condition_table, points) / SYMBOL_BYTES;
#pragma GCC unroll 4
    for (ptrdiff_t p = 0; p < shape.parts; p++) {
        const symbols value = load_symbols(own + p * LANES);
        symbols sum =
            plus(value, masked(moved_up(below, value), load_symbols(chained + p * LANES)));
#pragma GCC unroll 16
        for (ptrdiff_t bit = 0; bit < shape.bits; bit++)
            sum = plus_where_bit(sum, value, (int)bit,
                                 load_symbols(points + bit * CONDITION_STRIDE + p * LANES));
        store_symbols(own + p * LANES, sum);
        before[p] = prepare(value);
        below = value;
    }
    return below;
}

static inline void add_to_row(symbol_t *row, scaler by, const prepared_symbols *pivot, int parts)
{
    for (ptrdiff_t p = 0; p < parts; p++)
        add_symbols(row + p * LANES, scale_prepared(by, pivot[p]));
}

/*
 * Once it is multiplied by x + 1, the pivot's row gains its old self just as the others do. The
 * next pivot is chosen after the first few vectors, so that the rest hide its latency. That choice
 * is void at the end of a vector.
 */
__attribute__((always_inline)) static inline kotter_key
update_rows(const field *gf, const kotter_basis *basis, kotter_step step, kotter_shape shape)
{
    const ptrdiff_t count = basis->count;
    const ptrdiff_t rows_at = offsetof(condition_table, values) / SYMBOL_BYTES,
                    own_at = rows_at + step.pivot * CONDITION_STRIDE;
    symbol_t *table = (symbol_t *)basis->table + (step.condition & -LANES);
    prepared_symbols before[PIVOT_PARTS];
    symbols below = raise_pivot(table, table + own_at, shape, zero_symbols(), before);
    symbol_t *row = table + rows_at;
#pragma GCC unroll 2
    for (ptrdiff_t i = 0; i < count; i++, row += CONDITION_STRIDE) {
        const symbol_t factor = step.factors[i] = step.quotients[step.logs[i]];
        add_to_row(row, times(gf, factor), before, shape.parts);
    }
    const kotter_key next = choose_pivot(gf, basis, step.condition + 1, step.logs);

    const symbol_t *const end = (symbol_t *)basis->table + basis->width;
    for (table += (ptrdiff_t)shape.parts * LANES; table < end;
         table += (ptrdiff_t)PIVOT_PARTS * LANES) {
        below = raise_pivot(table, table + own_at, (kotter_shape){shape.bits, PIVOT_PARTS}, below,
                            before);
        row = table + rows_at;
        for (ptrdiff_t i = 0; i < count; i++, row += CONDITION_STRIDE)
            add_to_row(row, times(gf, step.factors[i]), before, PIVOT_PARTS);
    }
    return next;
}

/* The conditions of one vector. The first parts are those that leave whole sets of PIVOT_PARTS. */
__attribute__((always_inline)) static inline void meet_vector(const field *gf,
                                                              const kotter_basis *basis, int from,
                                                              int to, symbol_t *records, int bits)
{
    const int parts = (basis->width - 1 - from) / LANES % PIVOT_PARTS + 1;
    if (parts == 1)
        meet_conditions(gf, *basis, from, to, records, update_rows, (kotter_shape){bits, 1});
    else if (parts == 2)
        meet_conditions(gf, *basis, from, to, records, update_rows, (kotter_shape){bits, 2});
    else if (parts == 3)
        meet_conditions(gf, *basis, from, to, records, update_rows, (kotter_shape){bits, 3});
    else
        meet_conditions(gf, *basis, from, to, records, update_rows, (kotter_shape){bits, 4});
}

static void kotter(const field *gf, const kotter_basis *basis, int from, int to, symbol_t *records)
{
    for (int end; from < to; records += (end - from) * record_size(basis->count), from = end) {
        end = min_int((from & -LANES) + LANES, to);
        if (gf->m <= FEWER_BITS)
            meet_vector(gf, basis, from, end, records, FEWER_BITS);
        else
            meet_vector(gf, basis, from, end, records, SYMBOL_BITS);
    }
}

/* From the top down, so that the pivot's lower symbols are read before they change. */
static inline void update_pivot(const field *gf, symbol_t *pivot, const symbol_t *factors,
                                int count, const symbol_t *rows, ptrdiff_t stride, int width)
{
    for (ptrdiff_t at = (width - 1) & -LANES; at >= 0; at -= LANES) {
        const symbols own = load_symbols(pivot + at);
        symbols sum =
            plus(own, moved_up(at ? load_symbols(pivot + at - LANES) : zero_symbols(), own));
#pragma GCC unroll 2
        for (ptrdiff_t i = 0; i < count; i++)
            sum = plus(sum, scaled(times(gf, factors[i]), load_symbols(rows + i * stride + at)));
        store_symbols(pivot + at, sum);
    }
}

static void retrace(const field *gf, const kotter_answer *answer, int count,
                    const symbol_t *records, int record_count)
{
    retrace_records(gf, *answer, count, records, record_count, update_pivot);
}
