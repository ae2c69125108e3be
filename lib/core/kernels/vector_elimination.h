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

/*
 * Makes unit bytes of a plane's pivots, and clears them in the rest of its group. Where the group
 * is short, the plane itself stands in, and gains nothing.
 */
static void solve_plane(const plane_matrix *matrix, const plane_group *group, int index,
                        byte_map inverse)
{
    uint8_t *const own = matrix->planes + index * matrix->stride, *others[PLANE_GROUP - 1];
    const mapper normalise = mapper_of(inverse);
    mapper maps[PLANE_GROUP - 1];
    for (int i = 0; i < PLANE_GROUP - 1; i++) {
        const int other = group->first + i + (group->first + i >= index);
        others[i] = other < group->end ? matrix->planes + other * matrix->stride : own;
        maps[i] = mapper_of(
            other < group->end ? gather(others[i], group->columns[index - group->first]) : 0);
    }
    for (ptrdiff_t at = 0, width = matrix->width; at < width; at += LANES) {
        const vec solved = apply(normalise, load(own + at));
        const operand source = operand_of(solved);
        store(own + at, solved);
        for (int i = 0; i < PLANE_GROUP - 1; i++)
            store(others[i] + at, load(others[i] + at) ^ apply_to(maps[i], source));
    }
}

static void solve_group(const plane_matrix *matrix, plane_group *group, pivot_queue *queue,
                        uint16_t *pivots)
{
    for (int i = group->first; i < group->end; i++) {
        uint16_t *const chosen = pivots + (ptrdiff_t)i * matrix->m;
        byte_map inverse;
        if (!choose_pivots(queue, matrix, matrix->planes + i * matrix->stride, byte_at, chosen,
                           &inverse))
            return;
        uint16_t *const columns = group->columns[group->solved++];
        for (int bit = 0; bit < 8; bit++)
            columns[bit] = chosen[min_int(bit, matrix->m - 1)];
        solve_plane(matrix, group, i, inverse);
    }
}

typedef operand group_vector[PLANE_GROUP];

static inline void add_group(uint8_t *plane, group_vector *sources, const byte_map *maps, int width)
{
    mapper prepared[PLANE_GROUP];
    for (int i = 0; i < PLANE_GROUP; i++)
        prepared[i] = mapper_of(maps[i]);
#pragma GCC unroll 2
    for (ptrdiff_t at = 0; at < width; at += LANES, sources++) {
        vec sum = load(plane + at);
        for (int i = 0; i < PLANE_GROUP; i++)
            sum ^= apply_to(prepared[i], (*sources)[i]);
        store(plane + at, sum);
    }
}

/* The columns that are cleared at once: all of a code of bytes, with its sums and syndrome. */
enum { STRIP_COLUMNS = 49 * BLOCK };

/* Going back and forth starts each pass on the planes that are still in the cache. */
static void clear_strip(const plane_matrix *matrix, const plane_group *group, int first,
                        byte_map (*maps)[PLANE_GROUP], int column)
{
    uint8_t *const planes = matrix->planes + column;
    const int width = min_int(matrix->width - column, STRIP_COLUMNS);
    group_vector sources[STRIP_COLUMNS / LANES];
    for (int i = 0; i < PLANE_GROUP; i++) {
        const uint8_t *const plane =
            planes + min_int(group->first + i, group->end - 1) * matrix->stride;
        for (ptrdiff_t v = 0; v * LANES < width; v++)
            sources[v][i] = operand_of(load(plane + v * LANES));
    }
    for (int step = first; step < matrix->count; step++) {
        const int other = group->end / PLANE_GROUP % 2 ? matrix->count - 1 + first - step : step;
        if (other < group->first || other >= group->end)
            add_group(planes + other * matrix->stride, sources, maps[other], width);
    }
}

static void clear_others(const plane_matrix *matrix, const plane_group *group)
{
    const int first = first_cleared(matrix, group->first);
    if (matrix->count - first == group->end - group->first)
        return;
    byte_map maps[MAX_PLANES][PLANE_GROUP];
    for (int other = first; other < matrix->count; other++)
        for (int i = 0; i < PLANE_GROUP; i++)
            maps[other][i] = i < group->solved ? gather(matrix->planes + other * matrix->stride,
                                                        group->columns[i])
                                               : 0;
    for (int column = 0; column < matrix->width; column += STRIP_COLUMNS)
        clear_strip(matrix, group, first, maps, column);
}

static int eliminate(const plane_matrix *given, const uint16_t *order, int order_count,
                     uint16_t *pivots)
{
    const plane_matrix matrix = *given; /* a copy, which byte stores cannot alias */
    pivot_queue queue;
    begin_queue(&queue, order, order_count);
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
