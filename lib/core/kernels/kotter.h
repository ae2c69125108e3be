/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scalar part of the `kotter` and `retrace` kernels, which every version shares. */
#pragma once

#include "kernels.h"

/*
 * Each row gains factors[i] times the pivot's, and that one x times itself too. The pivot's row is
 * zero before `from`. `bits` is 6 or 8, and at least m.
 */
typedef void row_update(const field *gf, const kotter_basis *basis, int from, ptrdiff_t pivot,
                        const uint8_t *factors, int bits);

__attribute__((always_inline)) static inline void meet_conditions(const field *gf,
                                                                  kotter_basis basis, int from,
                                                                  int to, uint8_t *record,
                                                                  row_update *update, int bits)
{
    const ptrdiff_t stride = basis.width;
    const uint8_t *const reciprocals = gf->exp + gf->size - 1;
    for (int at = from; at < to; at++, record += record_bytes(basis.count)) {
        const uint8_t *const column = basis.rows + at;
        uint8_t *const factors = record + sizeof(kotter_key);
        uint64_t least = UINT64_MAX; /* a key, then one less than the value there */
#pragma GCC unroll 2
        for (ptrdiff_t i = 0; i < basis.count; i++) {
            const uint64_t own = (uint64_t)basis.keys[i] << 8 | (column[i * stride] - (uint64_t)1);
            least = own < least ? own : least;
        }
        const kotter_key key = (kotter_key)(least >> 8);
        memcpy(record, &key, sizeof key);
        if (key == NO_PIVOT)
            continue;
        const ptrdiff_t pivot = key % ROW_KEYS;
        const uint8_t *const quotients = reciprocals - gf->log[(least & 255) + 1];
#pragma GCC unroll 2
        for (ptrdiff_t i = 0; i < basis.count; i++)
            factors[i] = quotients[gf->log[column[i * stride]]];
        factors[pivot] = basis.points[at] ^ 1;
        basis.keys[pivot] += DEGREE_UNIT;
        update(gf, &basis, at, pivot, factors, bits);
    }
}

/* `pivot`, one of the rows, gains what combine() gives, and x times itself. */
typedef void pivot_update(const field *gf, uint8_t *pivot, const uint8_t *factors, int count,
                          const uint8_t *rows, ptrdiff_t stride, int width);

/* A row's degree is at most what lies between its key and the answer's. */
__attribute__((always_inline)) static inline void
retrace_records(const field *gf, kotter_answer answer, int count, const uint8_t *records,
                int record_count, pivot_update *update)
{
    for (const uint8_t *record = records + record_count * record_bytes(count); record > records;) {
        kotter_key key;
        record -= record_bytes(count);
        memcpy(&key, record, sizeof key);
        if (key < answer.key)
            update(gf, answer.rows + key % ROW_KEYS * answer.stride, record + sizeof key, count,
                   answer.rows, answer.stride, (int)((answer.key - key) / DEGREE_UNIT) + 1);
    }
}
