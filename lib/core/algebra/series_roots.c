/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Roth and Ruckenstein's root search, expanded at infinity in z = 1/x. A denominator's leading
 * coefficient is never zero, so unlike any finite point, infinity is never a pole.
 */
#include "interpolation.h"

#include <string.h>

/*
 * Row j is the coefficient of y^j: a series in z, known to `precision` terms. A block lies between
 * rows, so taking one from the stride multiplies row j by z^j, and moves nothing.
 */
typedef struct node {
    symbol_t *rows;
    ptrdiff_t stride;
    int top, precision;
} node;

typedef struct root {
    symbol_t value;
    uint8_t multiplicity;
} root;

typedef struct search {
    const field *gf;
    const kernels *run;
    int terms;
    symbol_t series[MAX_TERMS];
    series_roots *found;
} search;

/* A copied node has at most half the multiplicity of its parent, so copies nest 7 deep at most. */
size_t root_search_size(int ell, int terms)
{
    return (size_t)(ell + 1) * (2 * (size_t)ell * (size_t)terms + (size_t)8 * BLOCK);
}

static void extend_powers(const field *gf, series_roots *table, int degree)
{
    const ptrdiff_t stride = power_stride(gf);
    for (int i = table->power_count; i <= degree; i = ++table->power_count) {
        symbol_t *const row = table->powers + i * stride;
        for (int x = 0; x < stride; x++)
            row[x] = i ? gf_mul(gf, row[x - stride], (symbol_t)x) : 1;
    }
}

/* The order of the first Hasse derivative of c that is not zero at one of its roots. */
static int multiplicity_of(const search *s, const symbol_t *c, int degree, symbol_t value)
{
    for (int order = 1;; order++) {
        symbol_t derivative = 0;
        for (int i = order; i <= degree; i = (i + 1) | order)
            derivative ^=
                gf_mul(s->gf, c[i], s->found->powers[(i - order) * power_stride(s->gf) + value]);
        if (derivative)
            return order;
    }
}

/* Tries every element, MAX_N at a time. */
static int find_field_roots(const search *s, const symbol_t *c, int degree, symbol_t *zeros)
{
    const int size = s->gf->size, width = min_int(size, MAX_N);
    int count = 0;
    for (int first = 0; first < size; first += MAX_N) {
        symbol_t values[MAX_N];
        s->run->combine(s->gf, values, c, degree + 1, s->found->powers + first, power_stride(s->gf),
                        width);
        count += find_zeros_from(s->run, values, width, first, zeros + count);
    }
    return count;
}

/* The roots of Q(0, y), with the most repeated one last. */
static int leading_roots(const search *s, const node *q, root *roots)
{
    const field *const gf = s->gf;
    symbol_t c[MAX_ELL + 1], zeros[MAX_ELL];
    int degree = 0;
    for (int j = 0; j <= q->top; j++) {
        c[j] = q->rows[j * q->stride];
        degree = c[j] ? j : degree;
    }
    if (degree == 1)
        roots[0] = (root){gf_div(gf, c[0], c[1]), 1};
    if (degree <= 1)
        return degree;
    const int count = find_field_roots(s, c, degree, zeros);
    for (int i = 0; i < count; i++) {
        const root next = {zeros[i], (uint8_t)multiplicity_of(s, c, degree, zeros[i])};
        roots[i] = next;
        if (i && roots[i - 1].multiplicity > next.multiplicity) {
            roots[i] = roots[i - 1];
            roots[i - 1] = next;
        }
    }
    return count;
}

static int leading_zeros(const symbol_t *row, int limit)
{
    int count = 0;
    while (count < limit && !row[count])
        count++;
    return count;
}

/* Q(z, y) becomes Q(z, value + z * y), divided by the largest power of z that it has. */
static void substitute(const field *gf, const kernels *run, node *q, root by)
{
    /* (y + value)^span is y^span + value^span, for each power of two. */
    symbol_t factor = by.value;
    for (int span = 1; factor && span <= q->top; span *= 2, factor = gf_square(gf, factor))
        for (int j = span; j <= q->top; j = (j + 1) | span)
            run->add_scaled(gf, q->rows + (j - span) * q->stride, q->rows + j * q->stride, factor,
                            q->precision);

    int power = by.multiplicity;
    for (int j = 0; j < power; j++)
        power = j + leading_zeros(q->rows + j * q->stride, power - j);
    q->precision -= power;
    while (q->top > power) {
        const int kept = q->precision + power - q->top;
        if (leading_zeros(q->rows + q->top * q->stride, kept) < kept)
            break;
        q->top--;
    }
    q->rows += power;
    q->stride--;
    for (int j = power + 1; j <= q->top; j++)
        clear_symbols(q->rows + j * q->stride, j - power);
}

static node copy_node(const node *q, int precision, symbol_t *to)
{
    const node copy = {to, precision + BLOCK, q->top, precision};
    for (int j = 0; j <= q->top; j++)
        copy_symbols(to + j * copy.stride, q->rows + j * q->stride, precision);
    return copy;
}

/* Each further term uses up at most as much precision as its root's multiplicity. */
static void descend(search *s, node q, int depth)
{
    symbol_t *const spare = q.rows + (q.top + 1) * q.stride;
    for (; depth < s->terms; depth++) {
        root roots[MAX_ELL];
        const int count = leading_roots(s, &q, roots);
        if (count == 0)
            return;
        for (int i = 0; i < count; i++) {
            const int precision = roots[i].multiplicity * (s->terms - depth);
            s->series[depth] = roots[i].value;
            if (depth + 1 == s->terms) {
                copy_symbols(s->found->terms[s->found->count++], s->series, s->terms);
            } else if (i + 1 < count) {
                node child = copy_node(&q, precision, spare);
                substitute(s->gf, s->run, &child, roots[i]);
                descend(s, child, depth + 1);
            } else {
                q.precision = precision;
                substitute(s->gf, s->run, &q, roots[i]);
            }
        }
    }
}

void find_series_roots(const field *gf, const kernels *run, const curve *q, int terms,
                       series_roots *roots)
{
    const node start = {q->spare, q->ell * terms + BLOCK, q->ell, q->ell * terms};
    clear_symbols(start.rows, (q->ell + 1) * start.stride);
    for (int j = 0; j <= q->ell; j++) {
        const int degree = q->degree - j * q->y_weight;
        const int count = min_int(degree + 1, start.precision);
        const ptrdiff_t step = q->ell + 1;
        const symbol_t *const from = q->coefficients + j;
        symbol_t *const row = start.rows + j * start.stride;
        for (ptrdiff_t i = 0; i < count; i++)
            row[i] = from[(degree - i) * step];
    }
    search s = {.gf = gf, .run = run, .terms = terms, .found = roots};
    roots->count = 0;
    extend_powers(gf, roots, q->ell);
    descend(&s, start, 0);
}
