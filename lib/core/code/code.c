/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reduces every description of a code to points, weights and a map of the symbol's bits. */
#include "code.h"

#include <stdlib.h>
#include <string.h>

/* The product of x + points[j] over from <= j < to, less any factor that is zero. */
static symbol_t product_of_differences(const field *gf, symbol_t x, const symbol_t *points,
                                       int from, int to)
{
    int logarithm = 0;
    for (int j = from; j < to; j++)
        logarithm += x == points[j] ? 0 : gf->log[x ^ points[j]];
    return gf_alpha(gf, logarithm);
}

symbol_t code_multiplier(const softrs_code *code, int position)
{
    const symbol_t product =
        product_of_differences(&code->gf, code->points[position], code->points, 0, code->n);
    return code->gf.inverse[gf_mul(&code->gf, product, code->weights[position])];
}

static void place_generalised(softrs_code *code)
{
    memcpy(code->points, code->options.points, (size_t)code->n);
    memcpy(code->given_multipliers, code->options.multipliers, (size_t)code->n);
    code->options.points = code->points;
    code->options.multipliers = code->given_multipliers;
    /* A code's multipliers and its dual's determine each other by the same formula. */
    for (int j = 0; j < code->n; j++) {
        code->weights[j] = code->given_multipliers[j];
        code->weights[j] = code_multiplier(code, j);
    }
}

static void place_cyclic(softrs_code *code)
{
    const softrs_code_options *const o = &code->options;
    const field *const gf = &code->gf;
    const int order = gf->size - 1;
    const int length = code->n + o->punctured - o->extended;

    symbol_t dropped[MAX_N];
    for (int power = 0; power < o->punctured; power++)
        dropped[power] = gf_alpha(gf, o->prim * power);

    for (int j = 0; j < code->n; j++) {
        const int at = o->lowest_first ? code->n - 1 - j : j;
        if (j == length) { /* the extended symbol enters the first check alone */
            code->points[at] = 0;
            code->weights[at] = 1;
            continue;
        }
        const int power = (o->zeros_after_message && j < code->k ? order : length) - 1 - j;
        const int locator = o->prim * power % order;
        if (o->extended) { /* taking the roots last first puts the extension at the point zero */
            code->points[at] = gf_alpha(gf, order - locator);
            code->weights[at] = gf_alpha(gf, locator * (o->fcr + code->r - 1));
        } else {
            code->points[at] = gf_alpha(gf, locator);
            code->weights[at] =
                gf_mul(gf, gf_alpha(gf, locator * o->fcr),
                       product_of_differences(gf, code->points[at], dropped, 0, o->punctured));
        }
    }
}

/* Bit 7 - j of the dual form of z is the trace of z * alpha^(117 j). */
static byte_map ccsds_dual_map(const field *gf)
{
    byte_map map = 0;
    for (int bit = 0; bit < 8; bit++)
        for (int j = 0; j < 8; j++) {
            uint8_t trace = 0;
            for (int doubling = 0; doubling < 8; doubling++)
                trace ^= gf_alpha(gf, (bit + 117 * j) << doubling);
            map |= (byte_map)trace << (8 * bit + 7 - j);
        }
    return map;
}

static void fill_maps(softrs_code *code)
{
    code->mapped = code->options.dual_basis;
    code->to_symbol = code->mapped ? ccsds_dual_map(&code->gf) : IDENTITY_MAP;
    code->to_field = invert_map(code->to_symbol, code->m);
    for (int element = 0; element < 256; element++)
        code->symbol_of[element] = map_byte(code->to_symbol, (uint8_t)element);
    for (int index = 0; index < code->m; index++)
        code->sign_order |= (byte_map)1 << (8 * index + symbol_bit(code, index));
}

/* `rows` is scratch space for MAX_N rows. */
static void fill_checks(softrs_code *code, symbol_t *rows)
{
    for (int j = 0; j < code->n; j++) {
        symbol_t power = 1;
        for (int i = 0; i <= code->r; i++) {
            code->powers[i * MAX_N + j] = power;
            if (i < code->r)
                rows[j * round_to_block(code->r) + i] = gf_mul(&code->gf, power, code->weights[j]);
            power = gf_mul(&code->gf, power, code->points[j]);
        }
    }
    code->run.pack(&code->gf, code->checks, rows, code->n, code->r);
}

/* Lagrange's formula solves the checks for the parity positions. */
static void fill_parity(softrs_code *code, symbol_t *rows)
{
    const field *const gf = &code->gf;
    const int from = code->message_at ? 0 : code->k;
    symbol_t scale[MAX_N] = {0};
    for (int j = 0; j < code->n; j++)
        scale[j] =
            gf_mul(gf, code->weights[j],
                   product_of_differences(gf, code->points[j], code->points, from, from + code->r));
    for (int row = 0; row < code->k; row++)
        for (int i = 0; i < code->r; i++) {
            const int j = code->message_at + row, p = from + i;
            rows[row * round_to_block(code->r) + i] =
                gf_div(gf, scale[j], gf_mul(gf, scale[p], code->points[j] ^ code->points[p]));
        }
    code->run.pack(gf, code->parity, rows, code->k, code->r);
}

static size_t powers_bytes(int r)
{
    return (size_t)(r + 1) * MAX_N;
}

/* A zeroed code with `tables` bytes behind it, which start with its powers. */
static softrs_code *allocate_code(size_t tables, size_t *total)
{
    softrs_code *const code = allocate(sizeof *code + tables, total);
    if (code) {
        memset(code, 0, sizeof *code + tables);
        code->powers = (symbol_t *)(code + 1);
    }
    return code;
}

static softrs_status build(softrs_code *code, const softrs_code_options *o, softrs_error *error)
{
    if (!field_init(&code->gf, o->m, o->poly))
        return REFUSE(error, SOFTRS_INVALID,
                      "poly = 0x%x is not a primitive polynomial of degree m = %d; 0x%x is one",
                      (unsigned)o->poly, o->m, (unsigned)usual_polynomial(o->m));
    code->options = *o;
    code->n = o->n;
    code->k = o->k;
    code->r = o->n - o->k;
    code->m = o->m;
    code->interleave = o->interleave;
    code->message_at = o->lowest_first ? code->r : 0;
    code->shortens_tail = o->lowest_first != o->zeros_after_message;
    code->checks = code->powers + powers_bytes(code->r);
    code->parity = code->checks + packed_bytes(code->n, code->r);
    if (o->points)
        place_generalised(code);
    else
        place_cyclic(code);
    fill_maps(code);
    const softrs_status status = choose_kernels(&code->run, getenv("SOFTRS_SIMD"), error);
    if (status)
        return status;
    symbol_t rows[MAX_N * MAX_N] = {0};
    fill_checks(code, rows);
    fill_parity(code, rows);
    return SOFTRS_OK;
}

softrs_status softrs_code_create(const softrs_code_options *options, softrs_code **code,
                                 softrs_error *error)
{
    *code = NULL;
    softrs_code_options o;
    softrs_status status = read_options(&o, sizeof o, options, error);
    if (status || (status = check_code_options(&o, error)))
        return status;
    size_t bytes = 0;
    const int r = o.n - o.k;
    softrs_code *const made =
        allocate_code(powers_bytes(r) + packed_bytes(o.n, r) + packed_bytes(o.k, r), &bytes);
    if (!made)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a code of %zu bytes", bytes);
    status = build(made, &o, error);
    if (status)
        release(made);
    else
        *code = made;
    return status;
}

void softrs_code_destroy(softrs_code *code)
{
    release(code);
}

const softrs_code_options *softrs_code_describe(const softrs_code *code)
{
    return &code->options;
}

size_t softrs_message_offset(const softrs_code *code)
{
    return (size_t)code->message_at * (size_t)code->interleave;
}

softrs_code *code_copy(const softrs_code *code, size_t *bytes)
{
    softrs_code *const copy = allocate_code(powers_bytes(code->r), bytes);
    if (copy) {
        memcpy(copy, code, offsetof(softrs_code, powers));
        code_shorten(copy, code, code->n);
    }
    return copy;
}

/* Where a word of this length lacks the symbols that shortening omits. */
static int gap_of(const softrs_code *code)
{
    return code->message_at + (code->shortens_tail ? code->k : 0);
}

static void copy_around_gap(const softrs_code *shorter, symbol_t *to, const symbol_t *from)
{
    const int at = gap_of(shorter);
    memcpy(to, from, (size_t)at);
    memcpy(to + at, from + at + shorter->omitted, (size_t)(shorter->n - at));
}

void code_shorten(softrs_code *copy, const softrs_code *code, int n)
{
    copy->n = n;
    copy->k = n - code->r;
    copy->omitted = code->n - n;
    copy_around_gap(copy, copy->points, code->points);
    copy_around_gap(copy, copy->weights, code->weights);
    for (ptrdiff_t i = 0; i <= code->r; i++)
        copy_around_gap(copy, copy->powers + i * MAX_N, code->powers + i * MAX_N);
}

void spread_elements(const softrs_code *code, symbol_t *elements, const symbol_t *symbols,
                     int count, int at, int omitted)
{
    if (omitted) {
        memcpy(elements, symbols, (size_t)at);
        memset(elements + at, 0, (size_t)omitted);
        memcpy(elements + at + omitted, symbols + at, (size_t)(count - at));
    } else {
        memcpy(elements, symbols, (size_t)count);
    }
    if (code->mapped)
        code->run.map(elements, elements, code->to_field, count + omitted);
}

void code_syndrome(const softrs_code *code, const symbol_t *symbols, symbol_t *syndrome)
{
    _Alignas(BLOCK) symbol_t elements[MAX_N];
    if (code->mapped || code->omitted) {
        spread_elements(code, elements, symbols, code->n, gap_of(code), code->omitted);
        symbols = elements;
    }
    code->run.multiply(&code->gf, syndrome, symbols, code->n + code->omitted, code->checks,
                       code->r);
}

softrs_status check_symbols(const softrs_code *code, const symbol_t *symbols, size_t count,
                            softrs_error *error)
{
    symbol_t all = 0;
    for (size_t i = 0; code->m < 8 && i < count; i++)
        all |= symbols[i];
    for (size_t i = 0; all >> code->m; i++)
        if (symbols[i] >> code->m)
            return REFUSE(error, SOFTRS_INVALID,
                          "symbol %zu is %d, but a symbol of m = %d bits is at most %d", i,
                          symbols[i], code->m, code->gf.size - 1);
    return SOFTRS_OK;
}
