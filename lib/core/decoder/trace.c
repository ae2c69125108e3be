/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A copy of what one list decoding leaves in the decoder's workspace. */
#include "decoder.h"

#include <softrs/trace.h>

/* A bound on the powers of x in Q, and in the partial sums of Q(A, B). */
enum { MAX_WIDTH = MAX_CONDITIONS + (MAX_ELL + 1) * MAX_N };

typedef struct long_polynomial {
    symbol_t c[MAX_WIDTH + MAX_N + 2 * BLOCK];
    int width;
} long_polynomial;

typedef struct stored_trace {
    softrs_trace shown;
    symbol_t points[MAX_N], syndrome[MAX_N];
    position_t positions[MAX_N];
    key_basis basis;
    symbol_t a[MAX_ELL][MAX_N], b[MAX_ELL][MAX_N];
    symbol_t codewords[SOFTRS_MAX_LIST * MAX_N];
    symbol_t q[WORKSPACE_SIZE / 2]; /* which had to fit the workspace twice */
    long_polynomial sum, power, product;
} stored_trace;

/* out += in * factor. */
static void add_product(const softrs_code *code, long_polynomial *out, const long_polynomial *in,
                        const symbol_t *factor, int width)
{
    for (int i = 0; i < width; i++)
        if (factor[i]) {
            code->run.add_scaled(&code->gf, out->c + i, in->c, factor[i], in->width);
            out->width = max_int(out->width, i + in->width);
        }
}

static void multiply(const softrs_code *code, long_polynomial *p, const polynomial *factor,
                     long_polynomial *spare)
{
    memset(spare, 0, sizeof *spare);
    add_product(code, spare, p, factor->c, factor->degree + 1);
    *p = *spare;
}

/* The root search matches only the first terms of a series, so it can offer a pair that is none. */
static bool is_root(const softrs_code *code, stored_trace *t, const fraction *pair)
{
    const softrs_rows q = t->shown.q;
    memset(&t->sum, 0, sizeof t->sum);
    memset(&t->power, 0, sizeof t->power);
    t->power.c[0] = 1;
    t->power.width = 1;
    for (ptrdiff_t j = q.count - 1; j >= 0; j--) {
        multiply(code, &t->sum, &pair->a, &t->product);
        add_product(code, &t->sum, &t->power, (const symbol_t *)q.values + j * q.width, q.width);
        multiply(code, &t->power, &pair->b, &t->product);
    }
    symbol_t any = 0;
    for (int i = 0; i < t->sum.width; i++)
        any |= t->sum.c[i];
    return !any;
}

/* The curve's y is B / A, so its powers run against those of A. */
static softrs_rows copy_curve(const curve *q, symbol_t *rows)
{
    const int width = q->degree - min_int(0, q->ell * q->y_weight) + 1;
    for (int j = 0; j <= q->ell; j++)
        for (int i = 0; i < width; i++)
            rows[(q->ell - j) * width + i] =
                i + j * q->y_weight <= q->degree ? q->coefficients[i * (q->ell + 1) + j] : 0;
    return (softrs_rows){rows, q->ell + 1, width};
}

static void copy_search(const softrs_decoder *d, stored_trace *t)
{
    const locator_search *const found = &d->own.lists->locators;
    memcpy(t->positions, d->word.order, sizeof t->positions);
    t->shown.positions = (softrs_rows){t->positions, 1, found->L};
    t->shown.q = copy_curve(&found->q, t->q);
    int count = 0;
    for (const fraction *pair = found->pairs; pair < found->pairs + found->count; pair++)
        if (is_root(d->code, t, pair)) {
            copy_symbols(t->a[count], pair->a.c, MAX_N);
            copy_symbols(t->b[count++], pair->b.c, MAX_N);
        }
    t->shown.a = (softrs_rows){t->a[0], count, MAX_N};
    t->shown.b = (softrs_rows){t->b[0], count, MAX_N};
}

/* The paper's S(x) has the last of the checks as its constant term. */
static void copy_key_equation(const softrs_decoder *d, stored_trace *t)
{
    const softrs_code *const code = d->code;
    copy_symbols(t->points, code->points, MAX_N);
    for (int i = 0; i < code->r; i++)
        t->syndrome[i] = d->word.syndrome[code->r - 1 - i];
    t->shown.points = (softrs_rows){t->points, 1, code->n};
    t->shown.syndrome = (softrs_rows){t->syndrome, 1, code->r};
    if (d->word.blank)
        return;
    t->basis = d->word.basis;
    t->shown.h1 = (softrs_rows){t->basis.h1.c, 1, t->basis.h1.degree + 1};
    t->shown.h2 = (softrs_rows){t->basis.h2.c, 1, t->basis.h2.degree + 1};
}

softrs_status softrs_trace_create(softrs_decoder *d, const symbol_t *symbols, const float *eta,
                                  int word, softrs_trace **trace, softrs_error *error)
{
    *trace = NULL;
    softrs_status status = check_width(object_is_wide(d), "softrs_trace_create", error);
    if (status)
        return status;
    if (!(d->algorithm->traits & FINDS_LOCATORS))
        return REFUSE(error, SOFTRS_INVALID,
                      "algorithm \"%s\" has no trace, which is for reduced, graded and wu",
                      d->algorithm->name);
    size_t bytes = 0, listed = 0;
    stored_trace *const t = allocate(sizeof *t, &bytes);
    if (!t)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a trace of %zu bytes", sizeof *t);
    d->own.lists->locators.L = 0;
    if ((status = softrs_list(d, symbols, eta, word, t->codewords, &listed, error))) {
        release(t);
        return status;
    }
    t->shown = (softrs_trace){.codewords = {t->codewords, (int)listed, d->code->n}};
    copy_key_equation(d, t);
    if (d->own.lists->locators.L)
        copy_search(d, t);
    *trace = &t->shown;
    return SOFTRS_OK;
}
