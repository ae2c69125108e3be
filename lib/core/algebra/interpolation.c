/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Koetter's algorithm, in two passes. In the first, each of the ell + 1 polynomials is only its
 * values at the conditions still to come. These follow every update, so no polynomial is ever
 * evaluated. The second retraces the updates from the last to the first, to find how much of each
 * power of y the least polynomial has. The coefficients of the others are never worked out.
 */
#include "interpolation.h"

#include <string.h>

enum { MAX_MULTIPLICITY = 128 }; /* which has more than MAX_CONDITIONS */

/*
 * Condition (a, b) of a point is the Hasse derivative of orders a in x and b in y. It concerns y^j
 * only if j has all the bits of b, which makes the binomial coefficient odd. So the highest b comes
 * first, and a power of y gets its row only when some b concerns it.
 */
typedef struct schedule {
    int orders;                     /* of b */
    int ends[MAX_MULTIPLICITY + 1]; /* order b has the conditions from ends[b + 1] to ends[b] */
    int row_counts[MAX_MULTIPLICITY];
    uint8_t row_of[MAX_ELL + 1];
} schedule;

static int polynomial_stride(int x_degree)
{
    return round_to_block(x_degree + 2);
}

/* The first pass has its table and values where the second has Q in two forms. Records follow. */
static size_t shared_bytes(int ell, int conditions, int x_degree)
{
    return (size_t)max_int((1 + 8 + ell + 1) * round_to_block(conditions),
                           BLOCK + 2 * (ell + 1) * polynomial_stride(x_degree));
}

size_t interpolation_bytes(int ell, int conditions, int x_degree)
{
    return shared_bytes(ell, conditions, x_degree) + (size_t)(conditions * record_bytes(ell + 1));
}

static void plan_schedule(schedule *plan, const curve_shape *shape, const curve_point *points,
                          int point_count)
{
    const int ell = shape->ell;
    bool any_at_infinity = false;
    plan->orders = 1;
    for (int i = 0; i < point_count; i++) {
        plan->orders = max_int(plan->orders, points[i].multiplicity);
        any_at_infinity |= points[i].at_infinity;
    }
    /* The padding comes before the conditions, where it is soon left behind. */
    plan->ends[0] = round_to_block(shape->conditions);
    for (int b = 0; b < plan->orders; b++) {
        int count = 0;
        for (int i = 0; i < point_count; i++)
            count += max_int(points[i].multiplicity - b, 0);
        plan->ends[b + 1] = plan->ends[b] - count;
    }
    memset(plan->row_of, ROW_KEYS, sizeof plan->row_of);
    for (int b = plan->orders - 1, rows = 0; b >= 0; b--) {
        for (int j = 0; j <= ell; j++)
            if (plan->row_of[j] == ROW_KEYS && ((j & b) == b || (any_at_infinity && j == ell - b)))
                plan->row_of[j] = (uint8_t)rows++;
        plan->row_counts[b] = rows;
    }
}

/* The row of y^j has a value only where a = 0. */
static void write_conditions(const field *gf, const schedule *plan, const curve_point *points,
                             int point_count, int ell, uint8_t *rows, uint8_t *chained, uint8_t *xs)
{
    const ptrdiff_t stride = plan->ends[0];
    int next[MAX_MULTIPLICITY];
    memcpy(next, plan->ends + 1, sizeof *next * (size_t)plan->orders);
    memset(chained, 0xff, (size_t)stride);
    for (int i = 0; i < point_count; i++) {
        const curve_point p = points[i];
        uint8_t powers[MAX_ELL + 1];
        powers[0] = 1;
        powers[1] = p.y;
        for (int j = 2; j <= ell; j++)
            powers[j] = gf_mul(gf, powers[j / 2], powers[j - j / 2]);
        for (int b = 0; b < p.multiplicity; b++) {
            const int at = next[b];
            if (p.at_infinity && b <= ell)
                rows[plan->row_of[ell - b] * stride + at] = 1;
            for (int j = b; !p.at_infinity && j <= ell; j = (j + 1) | b)
                rows[plan->row_of[j] * stride + at] = powers[j - b];
            chained[at] = 0;
            next[b] += p.multiplicity - b;
            memset(xs + at, p.x, (size_t)(p.multiplicity - b));
        }
    }
}

curve interpolate(const field *gf, const kernels *run, const curve_shape *shape,
                  const curve_point *points, int point_count, uint8_t *workspace)
{
    const int ell = shape->ell;
    const int lightest = min_int(0, ell * shape->y_weight);
    const int x_degree = shape->max_degree - lightest;
    schedule plan;
    plan_schedule(&plan, shape, points, point_count);

    const int width = plan.ends[0];
    uint8_t *const chained = workspace, *const xs = chained + width;
    kotter_key keys[MAX_ELL + 1];
    kotter_basis basis = {xs + (ptrdiff_t)8 * width, keys, 0, width, chained, xs};
    memset(xs, 0, (size_t)(8 + ell + 1) * (size_t)width);
    write_conditions(gf, &plan, points, point_count, ell, basis.rows, chained, xs);
    for (ptrdiff_t bit = 1; bit < gf->m; bit++)
        run->add_scaled(gf, xs + bit * width, xs, (uint8_t)(1 << bit), width);
    for (int j = 0; j <= ell; j++)
        keys[plan.row_of[j]] = (kotter_key)((j * shape->y_weight - lightest) * DEGREE_UNIT +
                                            j * ROW_KEYS + plan.row_of[j]);

    uint8_t *records = workspace + shared_bytes(ell, shape->conditions, x_degree);
    for (int b = plan.orders - 1; b >= 0; b--) {
        basis.count = plan.row_counts[b];
        run->kotter(gf, &basis, plan.ends[b + 1], plan.ends[b], records);
        records += (plan.ends[b] - plan.ends[b + 1]) * record_bytes(basis.count);
    }
    kotter_key least = NO_PIVOT;
    for (int i = 0; i <= ell; i++)
        least = keys[i] < least ? keys[i] : least;

    const ptrdiff_t stride = polynomial_stride(x_degree), size = (ell + 1) * stride;
    uint8_t *const rows = workspace + size + BLOCK;
    memset(workspace, 0, 2 * (size_t)size + BLOCK);
    rows[least % ROW_KEYS * stride] = 1;
    for (int b = 0; b < plan.orders; b++) {
        const int count = plan.ends[b] - plan.ends[b + 1];
        records -= count * record_bytes(plan.row_counts[b]);
        run->retrace(gf, &(kotter_answer){rows, stride, least}, plan.row_counts[b], records, count);
    }
    const int degree = (int)(least / DEGREE_UNIT);
    for (ptrdiff_t j = 0; j <= ell; j++) {
        const uint8_t *const row = rows + plan.row_of[j] * stride;
        for (ptrdiff_t i = 0; i <= degree; i++)
            workspace[i * (ell + 1) + j] = row[i];
    }
    return (curve){workspace, ell, shape->y_weight, degree + lightest, workspace + size};
}
