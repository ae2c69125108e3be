/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Koetter's algorithm. Each of the ell + 1 polynomials carries its values at the conditions still
 * to come, and these follow every update, so no polynomial is ever evaluated.
 */
#include "interpolation.h"

#include <string.h>

typedef struct basis {
    int count; /* rows of at most max_degree; no other can become the answer */
    uint8_t *rows[MAX_ELL + 1];
    int keys[MAX_ELL + 1]; /* rising: weighted degree, then power of y, of the leading monomial */
} basis;

enum { KEY_UNIT = MAX_ELL + 1 };

static int split_of(int ell, int conditions)
{
    return round_to_block(conditions + ell + 1);
}

static size_t row_bytes(int ell, int conditions, int x_degree)
{
    return (size_t)split_of(ell, conditions) + (size_t)round_to_block((x_degree + 2) * (ell + 1));
}

size_t interpolation_bytes(int ell, int conditions, int x_degree)
{
    return (size_t)(ell + 1) * row_bytes(ell, conditions, x_degree) +
           9 * (size_t)split_of(ell, conditions);
}

/*
 * Condition (a, b) of a point is the Hasse derivative of orders a in x and b in y. Row j starts as
 * y^j, so it has a value only where a = 0.
 */
static void write_conditions(const field *gf, const curve_point *points, int point_count, int ell,
                             uint8_t *rows, size_t stride, uint8_t *chained, uint8_t *xs, size_t at)
{
    for (int i = 0; i < point_count; i++) {
        const curve_point p = points[i];
        const size_t conditions = (size_t)(p.multiplicity * (p.multiplicity + 1) / 2);
        memset(chained + at, 0xff, conditions);
        memset(xs + at, p.x, conditions);
        uint8_t powers[MAX_ELL + 1];
        powers[0] = 1;
        for (int j = 1; j <= ell; j++)
            powers[j] = gf_mul(gf, powers[j - 1], p.y);
        for (int b = 0; b < p.multiplicity; b++) {
            if (p.at_infinity && b <= ell)
                rows[(size_t)(ell - b) * stride + at] = 1;
            /* The binomial coefficient is odd where j has all the bits of b. */
            for (int j = b; !p.at_infinity && j <= ell; j = (j + 1) | b)
                rows[(size_t)j * stride + at] = powers[j - b];
            chained[at] = 0;
            at += (size_t)(p.multiplicity - b);
        }
    }
}

/* Puts a row in its place among those from `index` on, or drops it if its key is too large. */
static void settle(basis *b, int index, int key_limit)
{
    uint8_t *const row = b->rows[index];
    const int key = b->keys[index];
    for (; index + 1 < b->count && b->keys[index + 1] < key; index++) {
        b->rows[index] = b->rows[index + 1];
        b->keys[index] = b->keys[index + 1];
    }
    b->rows[index] = row;
    b->keys[index] = key;
    b->count -= key >= key_limit;
}

static void meet_condition(const field *gf, const kernels *run, basis *b, int condition,
                           kotter_step *step, int key_limit)
{
    int pivot = 0;
    while (pivot < b->count && !b->rows[pivot][condition])
        pivot++;
    if (pivot == b->count)
        return;

    const uint8_t *const quotients = gf->exp + gf->log[gf->inverse[b->rows[pivot][condition]]];
    uint8_t factors[MAX_ELL];
    uint8_t *const *const rows = step->rows = b->rows + pivot + 1;
    const int row_count = step->row_count = b->count - pivot - 1;
    for (int i = 0; i < row_count; i++)
        factors[i] = quotients[gf->log[rows[i][condition]]];
    step->factors = factors;
    step->pivot = b->rows[pivot];
    step->at = step->points[condition];
    step->from = condition;
    step->to = step->split + (b->keys[pivot] / KEY_UNIT + 2) * step->x_stride;
    run->kotter(gf, step);
    step->factors = NULL;

    b->keys[pivot] += KEY_UNIT;
    settle(b, pivot, key_limit);
}

curve interpolate(const field *gf, const kernels *run, const curve_shape *shape,
                  const curve_point *points, int point_count, uint8_t *workspace)
{
    /* Keys count degrees from the lightest power of y, which makes them bounds on the x-degree. */
    const int ell = shape->ell;
    const int lightest = min_int(0, ell * shape->y_weight);
    const int x_degree = shape->max_degree - lightest;
    const int key_limit = (x_degree + 1) * KEY_UNIT;
    const ptrdiff_t split = split_of(ell, shape->conditions);
    const size_t stride = row_bytes(ell, shape->conditions, x_degree);
    const size_t bytes = interpolation_bytes(ell, shape->conditions, x_degree);
    uint8_t *const chained = workspace, *const xs = chained + split, *const rows = xs + 8 * split;

    /*
     * The conditions end where they must, so that the padding comes first and is soon left behind.
     */
    const int end = (int)split - ell - 1, first = end - shape->conditions;

    memset(workspace, 0, bytes);
    write_conditions(gf, points, point_count, ell, rows, stride, chained, xs, (size_t)first);
    for (int bit = 1; bit < gf->m; bit++)
        run->add_scaled(gf, xs + bit * split, xs, (uint8_t)(1 << bit), end);

    basis b = {0};
    for (int i = 0; i <= ell; i++) {
        const int j = shape->y_weight < 0 ? ell - i : i;
        b.rows[b.count] = rows + (size_t)j * stride;
        b.rows[b.count][split + j] = 1;
        b.keys[b.count] = (j * shape->y_weight - lightest) * KEY_UNIT + j;
        b.count += b.keys[b.count] < key_limit;
    }

    kotter_step step = {.split = (int)split, .x_stride = ell + 1, .chained = chained, .points = xs};
    for (int condition = first; condition < end; condition++)
        meet_condition(gf, run, &b, condition, &step, key_limit);
    return (curve){b.rows[0] + split, ell, shape->y_weight, b.keys[0] / KEY_UNIT + lightest,
                   workspace + bytes};
}
