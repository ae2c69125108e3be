/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vector `kotter` and `retrace`, from the primitives that vector_loops.h lists. */
#pragma once

#include "kotter.h"

/* So many vectors of the pivot stay in registers while the rows gain them. */
enum { PIVOT_PARTS = 4 };

/* Updates `parts` vectors from `at`. `below` is the pivot's vector before them, as it was. */
__attribute__((always_inline)) static inline vec
update_parts(const field *gf, const kotter_basis *basis, ptrdiff_t at, ptrdiff_t pivot,
             const uint8_t *factors, int bits, vec below, int parts)
{
    const ptrdiff_t width = basis->width;
    const uint8_t *const chained = basis->chained + at, *const points = basis->points + at;
    uint8_t *row = basis->rows + at, *const own = row + pivot * width;
    operand before[PIVOT_PARTS];
#pragma GCC unroll 4
    for (ptrdiff_t p = 0; p < parts; p++) {
        const vec value = load(own + p * LANES);
        vec sum = value ^ (shift_up(below, value) & load(chained + p * LANES));
#pragma GCC unroll 8
        for (int bit = 0; bit < bits; bit++)
            sum = add_where_bit(sum, value, bit, load(points + bit * width + p * LANES));
        store(own + p * LANES, sum);
        before[p] = operand_of(value);
        below = value;
    }
    for (ptrdiff_t i = 0; i < basis->count; i++, row += width) {
        const mapper scale = times(gf, factors[i]);
        for (ptrdiff_t p = 0; p < parts; p++)
            store(row + p * LANES, load(row + p * LANES) ^ apply_to(scale, before[p]));
    }
    return below;
}

__attribute__((always_inline)) static inline void update_rows(const field *gf,
                                                              const kotter_basis *basis, int from,
                                                              ptrdiff_t pivot,
                                                              const uint8_t *factors, int bits)
{
    vec below = zero();
    int at = from & -LANES;
    for (; basis->width - at >= PIVOT_PARTS * LANES; at += PIVOT_PARTS * LANES)
        below = update_parts(gf, basis, at, pivot, factors, bits, below, PIVOT_PARTS);
    if (basis->width - at == 3 * LANES)
        update_parts(gf, basis, at, pivot, factors, bits, below, 3);
    else if (basis->width - at == 2 * LANES)
        update_parts(gf, basis, at, pivot, factors, bits, below, 2);
    else if (basis->width - at == LANES)
        update_parts(gf, basis, at, pivot, factors, bits, below, 1);
}

static void kotter(const field *gf, const kotter_basis *basis, int from, int to, uint8_t *records)
{
    if (gf->m <= 6)
        meet_conditions(gf, *basis, from, to, records, update_rows, 6);
    else
        meet_conditions(gf, *basis, from, to, records, update_rows, 8);
}

/* From the top down, so that the pivot's lower bytes are read before they change. */
static inline void update_pivot(const field *gf, uint8_t *pivot, const uint8_t *factors, int count,
                                const uint8_t *rows, ptrdiff_t stride, int width)
{
    for (ptrdiff_t at = (width - 1) & -LANES; at >= 0; at -= LANES) {
        vec sum = load(pivot + at) ^ load(pivot + at - 1);
        for (int i = 0; i < count; i++)
            sum ^= apply(times(gf, factors[i]), load(rows + i * stride + at));
        store(pivot + at, sum);
    }
}

static void retrace(const field *gf, const kotter_answer *answer, int count, const uint8_t *records,
                    int record_count)
{
    retrace_records(gf, *answer, count, records, record_count, update_pivot);
}
