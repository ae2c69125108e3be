/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The vector `eliminate`, which vector_loops.h includes after its row operations. A group of planes
 * is solved first, and then added to each other plane in one pass.
 */
#pragma once

#include "pivots.h"

static inline uint8_t byte_at(const uint8_t *plane, int column, int width)
{
    (void)width;
    return plane[column];
}

/* The plane's bytes in eight columns, as a map. */
static inline byte_map gather(const uint8_t *plane, const uint16_t *columns)
{
    byte_map map = 0;
    for (int bit = 0; bit < 8; bit++)
        map |= (byte_map)plane[columns[bit]] << 8 * bit;
    return map;
}

/* The planes from `first` to `end`, of which `solved` have their pivots. */
typedef struct plane_group {
    int first, end, solved;
    uint16_t columns[PLANE_GROUP][8]; /* repeated past m, where no byte has a bit */
} plane_group;

static void solve_group(const plane_matrix *matrix, plane_group *group, pivot_queue *queue,
                        uint16_t *pivots)
{
    for (int i = group->first; i < group->end; i++) {
        uint8_t *const own = matrix->planes + i * matrix->stride;
        uint16_t *const chosen = pivots + (ptrdiff_t)i * matrix->m;
        byte_map inverse;
        if (!choose_pivots(queue, matrix, own, byte_at, chosen, &inverse))
            return;
        uint16_t *const columns = group->columns[group->solved++];
        for (int bit = 0; bit < 8; bit++)
            columns[bit] = chosen[min_int(bit, matrix->m - 1)];
        map_bytes(own, own, inverse, matrix->width);
        for (int next = i + 1; next < i + group->end - group->first; next++) {
            const int other = next < group->end ? next : next - (group->end - group->first);
            uint8_t *const plane = matrix->planes + other * matrix->stride;
            add_mapped(plane, own, gather(plane, columns), matrix->width);
        }
    }
}

static void add_group(const plane_matrix *matrix, const plane_group *group, uint8_t *plane,
                      const byte_map *maps)
{
    const uint8_t *sources[PLANE_GROUP];
    mapper prepared[PLANE_GROUP];
    for (int i = 0; i < PLANE_GROUP; i++) {
        sources[i] = matrix->planes + min_int(group->first + i, group->end - 1) * matrix->stride;
        prepared[i] = mapper_of(i < group->solved ? maps[i] : 0);
    }
    for (ptrdiff_t at = 0, width = matrix->width; at < width; at += LANES) {
        vec sum = load(plane + at);
        for (int i = 0; i < PLANE_GROUP; i++)
            sum ^= apply(prepared[i], load(sources[i] + at));
        store(plane + at, sum);
    }
}

/* Going back and forth starts each pass on the planes that are still in the cache. */
static void clear_others(const plane_matrix *matrix, const plane_group *group)
{
    const int first = first_cleared(matrix, group->first);
    byte_map maps[MAX_N][PLANE_GROUP];
    for (int other = first; other < matrix->count; other++)
        for (int i = 0; i < group->solved; i++)
            maps[other][i] = gather(matrix->planes + other * matrix->stride, group->columns[i]);
    for (int step = first; step < matrix->count; step++) {
        const int other = group->end / PLANE_GROUP % 2 ? matrix->count - 1 + first - step : step;
        if (other < group->first || other >= group->end)
            add_group(matrix, group, matrix->planes + other * matrix->stride, maps[other]);
    }
}

static int eliminate(const plane_matrix *given, const uint16_t *order, int order_count,
                     uint16_t *pivots)
{
    const plane_matrix matrix = *given; /* a copy, which byte stores cannot alias */
    pivot_queue queue = {order, order + order_count, {0}, 0};
    for (int first = 0; first < matrix.count;) {
        plane_group group = {.first = first, .end = group_end(&matrix, first)};
        solve_group(&matrix, &group, &queue, pivots);
        clear_others(&matrix, &group);
        first += group.solved;
        if (first < group.end)
            return first;
    }
    return matrix.count;
}
