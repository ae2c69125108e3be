/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scalar part of the `eliminate` kernel, which every version shares. */
#pragma once

#include "kernels.h"

/* More columns than this are passed over only if the plane is all but zero. */
enum { MAX_PASSED = MAX_BITS };

/* The columns that are not yet pivots: those that were passed over, then the rest of the order. */
typedef struct pivot_queue {
    const uint16_t *next, *end;
    uint16_t passed[MAX_PASSED];
    int passed_count;
} pivot_queue;

static inline void begin_queue(pivot_queue *queue, const uint16_t *order, int count)
{
    queue->next = order;
    queue->end = order + count;
    queue->passed_count = 0;
}

typedef uint8_t byte_reader(const uint8_t *plane, int column, int width);

/*
 * Takes the first m columns that are independent in the plane, and gives the map that makes unit
 * bytes of them. Returns false if there are too few.
 */
__attribute__((always_inline)) static inline bool
choose_pivots(pivot_queue *queue, const plane_matrix *matrix, const uint8_t *plane,
              byte_reader *read, uint16_t *pivots, byte_map *inverse)
{
    /* `reduce` takes the span of the pivots so far to zero, and `solve` to their coefficients. */
    byte_map reduce = IDENTITY_MAP, solve = 0;
    int seen = 0, kept = 0;
    const int rows = matrix->m - (plane == matrix->planes ? matrix->missing : 0);
    for (int found = 0; found < rows;) {
        if (seen == queue->passed_count && (queue->next == queue->end || kept == MAX_PASSED))
            return false;
        const uint16_t column = seen < queue->passed_count ? queue->passed[seen++] : *queue->next++;
        const uint8_t byte = read(plane, column, matrix->width), rest = map_byte(reduce, byte);
        const uint64_t holders = reduce >> __builtin_ctz(rest | 256U) & (rest ? LOW_BITS : 0);
        solve ^= holders * (map_byte(solve, byte) ^ 1U << found);
        reduce ^= holders * rest;
        queue->passed[kept] = pivots[found] = column;
        kept += !rest;
        found += !!rest;
    }
    for (int bit = rows; bit < matrix->m; bit++)
        pivots[bit] = pivots[rows - 1];
    while (seen < queue->passed_count)
        queue->passed[kept++] = queue->passed[seen++];
    queue->passed_count = kept;
    *inverse = solve;
    return true;
}

static inline int group_end(const plane_matrix *matrix, int index)
{
    return index + 1 + (matrix->count - 1 - index) % PLANE_GROUP;
}

/* From this plane on, all others are cleared in the pivots of plane `index`. */
static inline int first_cleared(const plane_matrix *matrix, int index)
{
    const int earliest = min_int(index, max_int(matrix->count - matrix->reduced, 0));
    return max_int(group_end(matrix, earliest) - PLANE_GROUP, 0);
}
