/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Koetter's algorithm, in two passes. In the first, each of the ell + 1 polynomials is only its
 * values at the conditions still to come. These follow every update, so no polynomial is ever
 * evaluated. The second retraces the updates from the last to the first, to find how much of each
 * power of y the least polynomial has. The coefficients of the others are never worked out.
 */
#include "interpolation.h"

#include <string.h>

/* A bound on multiplicities. One point with this many has more than MAX_CONDITIONS. */
enum { MAX_MULTIPLICITY = 128 };

/*
 * Condition (a, b) of a point is the Hasse derivative of orders a in x and b in y. It concerns y^j
 * only if j has all the bits of b, which makes the binomial coefficient odd. So the conditions go
 * in stages of one b: the odd ones, then twice the odd ones, and so on, each from the highest down.
 * A power of y gets its row only when a stage concerns it.
 */
typedef struct stage {
    int b, from, to, row_count;
} stage;

typedef struct schedule {
    int count, width;
    stage stages[MAX_MULTIPLICITY];
    uint8_t row_of[MAX_ELL + 1];
} schedule;

static int polynomial_stride(int x_degree)
{
    return round_to_block(x_degree + 2);
}

/* The first pass has its table and values where the second has Q in two forms. Records follow. */
static size_t shared_size(int ell, int x_degree)
{
    return (size_t)max_int((int)sizeof(condition_table) / SYMBOL_BYTES +
                               (ell + 1) * CONDITION_STRIDE,
                           BLOCK + 2 * (ell + 1) * polynomial_stride(x_degree));
}

/*
 * A plan is allowed by the size of its whole basis, values and coefficients, though that is never
 * stored. This keeps out the costliest plans, so it decides which one a pair of tau and L gets.
 */
size_t interpolation_size(int ell, int conditions, int x_degree)
{
    const size_t used = shared_size(ell, x_degree) + (size_t)(conditions * record_size(ell + 1));
    const size_t values = (size_t)round_to_block(conditions + ell + 1);
    const size_t coefficients = (size_t)round_to_block((x_degree + 2) * (ell + 1));
    const size_t basis = (size_t)(ell + 1) * (values + coefficients) + 9 * values;
    return used > basis ? used : basis;
}

static void order_stages(schedule *plan, int most_b)
{
    plan->count = 0;
    for (int low_bit = 1; low_bit <= most_b; low_bit *= 2)
        for (int odd = (most_b / low_bit - 1) | 1; odd > 0; odd -= 2)
            plan->stages[plan->count++].b = odd * low_bit;
    plan->stages[plan->count++].b = 0;
}

static void plan_schedule(schedule *plan, const curve_shape *shape, const curve_point *points,
                          int point_count)
{
    const int ell = shape->ell;
    bool any_at_infinity = false;
    int most = 0;
    for (int i = 0; i < point_count; i++) {
        most = max_int(most, points[i].multiplicity);
        any_at_infinity |= points[i].at_infinity;
    }
    order_stages(plan, most - 1);
    memset(plan->row_of, ROW_KEYS, sizeof plan->row_of);

    /* The padding comes before the conditions, where it is soon left behind. */
    plan->width = round_to_block(shape->conditions);
    int at = plan->width - shape->conditions, rows = 0;
    for (stage *s = plan->stages; s < plan->stages + plan->count; s++) {
        const int b = s->b, from = at;
        for (int i = 0; i < point_count; i++)
            at += max_int(points[i].multiplicity - b, 0);
        for (int j = 0; j <= ell; j++)
            if (plan->row_of[j] == ROW_KEYS && ((j & b) == b || (any_at_infinity && j == ell - b)))
                plan->row_of[j] = (uint8_t)rows++;
        *s = (stage){b, from, at, rows};
    }
}

static void list_powers(const field *gf, symbol_t y, int most, symbol_t *powers)
{
    const int order = gf->size - 1, step = y ? gf->log[y] : 0;
    const symbol_t *const exp = y ? gf->exp : gf->exp + LOG_OF_ZERO;
    powers[0] = 1;
    for (int j = 1, log = step; j <= most; j++, log += step) {
        log -= log >= order ? order : 0;
        powers[j] = exp[log];
    }
}

/* The row of y^j has a value only where a = 0. */
static void write_conditions(const field *gf, const kernels *run, const schedule *plan,
                             const curve_point *points, int point_count, int ell,
                             condition_table *table)
{
    const int width = plan->width;
    int next[MAX_MULTIPLICITY];
    for (const stage *s = plan->stages; s < plan->stages + plan->count; s++)
        next[s->b] = s->from;
    symbol_t *by_power[MAX_ELL + 1];
    for (int j = 0; j <= ell; j++)
        by_power[j] = clear_symbols(table->values[plan->row_of[j]], width + 1);
    clear_symbols(table->chained, width);
    memset(table->chained + plan->stages[0].from, 0xff,
           SYMBOL_BYTES * (size_t)(width - plan->stages[0].from));
    clear_symbols(table->points[0], width);
    for (int i = 0; i < point_count; i++) {
        const curve_point p = points[i];
        symbol_t powers[MAX_ELL + 1];
        list_powers(gf, p.y, ell, powers);
        for (ptrdiff_t b = 0; b < p.multiplicity; b++) {
            const ptrdiff_t at = next[b];
            if (!p.at_infinity)
                for (ptrdiff_t j = b; j <= ell; j = (j + 1) | b)
                    by_power[j][at] = powers[j - b];
            else if (b <= ell)
                by_power[ell - b][at] = 1;
            table->chained[at] = 0;
            next[b] += p.multiplicity - (int)b;
            for (ptrdiff_t a = 0; a < p.multiplicity - b; a++)
                table->points[0][at + a] = p.x;
        }
    }
    for (int bit = 1; bit < gf->m; bit++)
        run->add_scaled(gf, clear_symbols(table->points[bit], width), table->points[0],
                        (symbol_t)(1 << bit), width);
}

curve interpolate(const field *gf, const kernels *run, const curve_shape *shape,
                  const curve_point *points, int point_count, symbol_t *workspace)
{
    const int ell = shape->ell;
    const int lightest = min_int(0, ell * shape->y_weight);
    const int x_degree = shape->max_degree - lightest;
    schedule plan;
    plan_schedule(&plan, shape, points, point_count);

    kotter_key keys[MAX_ELL + 1];
    kotter_basis basis = {(condition_table *)workspace, keys, 0, plan.width};
    write_conditions(gf, run, &plan, points, point_count, ell, basis.table);
    for (int j = 0; j <= ell; j++)
        keys[plan.row_of[j]] = (kotter_key)((j * shape->y_weight - lightest) * DEGREE_UNIT +
                                            j * ROW_KEYS + plan.row_of[j]);

    symbol_t *records = workspace + shared_size(ell, x_degree);
    for (const stage *s = plan.stages; s < plan.stages + plan.count; s++) {
        basis.count = s->row_count;
        run->kotter(gf, &basis, s->from, s->to, records);
        records += (s->to - s->from) * record_size(s->row_count);
    }
    kotter_key least = NO_PIVOT;
    for (int i = 0; i <= ell; i++)
        least = keys[i] < least ? keys[i] : least;

    const ptrdiff_t stride = polynomial_stride(x_degree), size = (ell + 1) * stride;
    symbol_t *const rows = workspace + size + BLOCK;
    clear_symbols(workspace, 2 * size + BLOCK);
    rows[least % ROW_KEYS * stride] = 1;
    for (int i = plan.count - 1; i >= 0; i--) {
        const stage s = plan.stages[i];
        records -= (s.to - s.from) * record_size(s.row_count);
        run->retrace(gf, &(kotter_answer){rows, stride, least}, s.row_count, records,
                     s.to - s.from);
    }
    const int degree = (int)(least / DEGREE_UNIT);
    for (ptrdiff_t j = 0; j <= ell; j++) {
        const symbol_t *const row = rows + plan.row_of[j] * stride;
        const ptrdiff_t last = degree + lightest - j * shape->y_weight;
        for (ptrdiff_t i = 0; i <= last; i++)
            workspace[i * (ell + 1) + j] = row[i];
    }
    return (curve){workspace, ell, shape->y_weight, degree + lightest, workspace + size};
}
