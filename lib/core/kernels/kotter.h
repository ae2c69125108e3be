/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scalar part of the `kotter` and `retrace` kernels, which every version shares. */
#pragma once

#include "kernels.h"

/*
 * Also notes the logarithm of each row's value. Comparing in 64 bits keeps compilers from moving
 * the keys to vector registers, which is slower.
 */
static inline kotter_key choose_pivot(const field *gf, const kotter_basis *basis,
                                      ptrdiff_t condition, logarithm_t *logs)
{
    uint64_t least = NO_PIVOT;
    const symbol_t *value = basis->table->values[0] + condition;
#pragma GCC unroll 2
    for (ptrdiff_t i = 0; i < basis->count; i++, value += CONDITION_STRIDE) {
        const uint64_t own = basis->keys[i] | -(uint64_t) !*value;
        logs[i] = gf->log[*value];
        least = own < least ? own : least;
    }
    return (kotter_key)least;
}

/* The factor of row i is quotients[logs[i]], the pivot's own included. */
typedef struct kotter_step {
    ptrdiff_t condition, pivot;
    const symbol_t *quotients;
    logarithm_t *logs;
    symbol_t *factors;
} kotter_step;

/* Smaller fields skip the top quarter of a symbol's bits. */
enum { FEWER_BITS = SYMBOL_BITS * 3 / 4 };

/* Known at compile time: FEWER_BITS or SYMBOL_BITS, at least m; and the vectors that come first. */
typedef struct kotter_shape {
    int bits, parts;
} kotter_shape;

/* Finds the factors, updates the rows, and chooses the next pivot. */
typedef kotter_key row_update(const field *gf, const kotter_basis *basis, kotter_step step,
                              kotter_shape shape);

__attribute__((always_inline)) static inline void
meet_conditions(const field *gf, kotter_basis basis, int from, int to, symbol_t *record,
                row_update *update, kotter_shape shape)
{
    const symbol_t *const one = gf->exp + gf->size - 1;
    logarithm_t logs[ROW_KEYS];
    kotter_key key = choose_pivot(gf, &basis, from, logs);
    for (ptrdiff_t at = from; at < to; at++, record += record_size(basis.count)) {
        memcpy(record, &key, sizeof key);
        if (__builtin_expect(key == NO_PIVOT, 0)) {
            key = choose_pivot(gf, &basis, at + 1, logs);
            continue;
        }
        const ptrdiff_t pivot = key % ROW_KEYS;
        const kotter_step step = {at, pivot, one - logs[pivot], logs, record + KEY_SIZE};
        logs[pivot] += gf->log[basis.table->points[0][at] ^ 1];
        basis.keys[pivot] = key + DEGREE_UNIT;
        key = update(gf, &basis, step, shape);
    }
}

/* `pivot`, one of the rows, gains what combine() gives, and x times itself. */
typedef void pivot_update(const field *gf, symbol_t *pivot, const symbol_t *factors, int count,
                          const symbol_t *rows, ptrdiff_t stride, int width);

/* A row's degree is at most what lies between its key and the answer's. */
__attribute__((always_inline)) static inline void
retrace_records(const field *gf, kotter_answer answer, int count, const symbol_t *records,
                int record_count, pivot_update *update)
{
    for (const symbol_t *record = records + record_count * record_size(count); record > records;) {
        kotter_key key;
        record -= record_size(count);
        memcpy(&key, record, sizeof key);
        if (key < answer.key)
            update(gf, answer.rows + key % ROW_KEYS * answer.stride, record + KEY_SIZE, count,
                   answer.rows, answer.stride, (int)((answer.key - key) / DEGREE_UNIT) + 1);
    }
}
