/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reduces every description of a code to points, weights and a map of the symbol's bits. */
#include "code.h"

#include <stdlib.h>
#include <string.h>

/* The product of x + points[j] over from <= j < to, less any factor that is zero. */
static symbol_t product_of_differences(const field *gf, symbol_t x, const symbol_t *points,
                                       int from, int to)
{
    int64_t logarithm = 0;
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
    softrs_code_options *const o = &code->options;
    for (int j = 0; j < code->n; j++) {
        code->points[j] = (symbol_t)given_at(o->points, o->points16, j);
        code->given_multipliers[j] = (symbol_t)given_at(o->multipliers, o->multipliers16, j);
    }
    const void *const points = code->points, *const multipliers = code->given_multipliers;
    o->points = WIDE ? NULL : points;
    o->multipliers = WIDE ? NULL : multipliers;
    o->points16 = WIDE ? points : NULL;
    o->multipliers16 = WIDE ? multipliers : NULL;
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
        dropped[power] = gf_alpha(gf, (int64_t)o->prim * power);

    for (int j = 0; j < code->n; j++) {
        const int at = o->lowest_first ? code->n - 1 - j : j;
        if (j == length) { /* the extended symbol enters the first check alone */
            code->points[at] = 0;
            code->weights[at] = 1;
            continue;
        }
        const int power = (o->zeros_after_message && j < code->k ? order : length) - 1 - j;
        const int64_t locator = (int64_t)o->prim * power % order;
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
                trace ^= (uint8_t)gf_alpha(gf, (bit + 117 * j) << doubling);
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

/* The symbols in a table of checks, past which it has only some of them. No byte code has more. */
enum { MOST_TABLED = 1 << 20 };

/* A part is a power of two, so that whole parts fill MAX_N. */
static int tabled_checks(int n, int r)
{
    int most = BLOCK;
    while (2 * most * n <= MOST_TABLED)
        most *= 2;
    return min_int(r, most);
}

/* `rows` is scratch space for n rows. */
static void fill_checks(softrs_code *code, symbol_t *rows)
{
    const int width = code->tabled;
    for (int j = 0; j < code->n; j++) {
        symbol_t power = 1;
        for (int i = 0; i <= width; i++) {
            code->powers[i * code->stride + j] = power;
            if (i < width)
                rows[j * round_to_block(width) + i] = gf_mul(&code->gf, power, code->weights[j]);
            power = gf_mul(&code->gf, power, code->points[j]);
        }
    }
    code->run.pack(&code->gf, code->checks, rows, code->n, width);
}

/*
 * Lagrange's formula solves the checks for the parity positions: message position j adds
 * f[j] / (f[p] * (points[j] + points[p])) times its element to parity position p. These are the f.
 */
static void find_lagrange_factors(softrs_code *code)
{
    const field *const gf = &code->gf;
    const int from = parity_at(code);
    for (int j = 0; j < code->n; j++)
        code->lagrange_factors[j] =
            gf_mul(gf, code->weights[j],
                   product_of_differences(gf, code->points[j], code->points, from, from + code->r));
}

static void fill_parity(softrs_code *code, symbol_t *rows)
{
    const field *const gf = &code->gf;
    for (int row = 0; row < code->k; row++)
        for (int i = 0; i < code->r; i++) {
            const int j = code->message_at + row, p = parity_at(code) + i;
            rows[row * round_to_block(code->r) + i] =
                gf_div(gf, code->lagrange_factors[j],
                       gf_mul(gf, code->lagrange_factors[p], code->points[j] ^ code->points[p]));
        }
    code->run.pack(gf, code->parity, rows, code->k, code->r);
}

static size_t powers_size(int n, int tabled)
{
    return (size_t)(tabled + 1) * (size_t)round_to_block(n);
}

/* A zeroed code with tables of so many symbols behind it, which start with its powers. */
static softrs_code *allocate_code(size_t tables, size_t *total)
{
    const size_t bytes = sizeof(softrs_code) + SYMBOL_BYTES * tables;
    softrs_code *const code = allocate(bytes, total);
    if (code) {
        memset(code, 0, bytes);
        code->powers = (symbol_t *)(code + 1);
    }
    return code;
}

static softrs_status build(softrs_code *code, const softrs_code_options *o, symbol_t *rows,
                           softrs_error *error)
{
    if (!field_init(&code->gf, o->m, o->poly))
        return REFUSE(error, SOFTRS_INVALID,
                      "poly = 0x%x is not a primitive polynomial of degree m = %d; 0x%x is one",
                      (unsigned)o->poly, o->m, (unsigned)usual_polynomial(o->m));
    code->options = *o;
    /* A program from before wide codes may copy these, size and all, into its shorter struct. */
    code->options.size = WIDE ? sizeof *o : offsetof(softrs_code_options, points16);
    code->n = o->n;
    code->k = o->k;
    code->r = o->n - o->k;
    code->m = o->m;
    code->interleave = o->interleave;
    code->message_at = o->lowest_first ? code->r : 0;
    code->shortens_tail = o->lowest_first != o->zeros_after_message;
    code->tabled = tabled_checks(code->n, code->r);
    code->stride = round_to_block(code->n);
    code->checks = code->powers + powers_size(code->n, code->tabled);
    code->parity = code->checks + packed_size(code->n, code->tabled);
    if (is_generalised(o))
        place_generalised(code);
    else
        place_cyclic(code);
    if (!WIDE)
        fill_maps(code);
    const softrs_status status = choose_kernels(&code->run, getenv("SOFTRS_SIMD"), error);
    if (status)
        return status;
    fill_checks(code, rows);
    find_lagrange_factors(code);
    if (is_wholly_tabled(code))
        fill_parity(code, rows);
    return SOFTRS_OK;
}

softrs_status code_create(const softrs_code_options *o, softrs_code **code, softrs_error *error)
{
    size_t bytes = 0;
    const int r = o->n - o->k, tabled = tabled_checks(o->n, r);
    const size_t checks = packed_size(o->n, tabled),
                 parity = tabled == r ? packed_size(o->k, r) : 0;
    softrs_code *const made = allocate_code(powers_size(o->n, tabled) + checks + parity, &bytes);
    symbol_t *const rows = allocate_zeros(checks, sizeof *rows);
    softrs_status status = SOFTRS_NO_MEMORY;
    if (made && rows)
        status = build(made, o, rows, error);
    else
        write_error(error, "no memory for a code of %zu bytes", bytes);
    release(rows);
    if (status)
        release(made);
    else
        *code = made;
    return status;
}

softrs_code *code_copy(const softrs_code *code, size_t *bytes)
{
    softrs_code *const copy = allocate_code(powers_size(code->n, code->tabled), bytes);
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
    copy_symbols(to, from, at);
    copy_symbols(to + at, from + at + shorter->omitted, shorter->n - at);
}

void code_shorten(softrs_code *copy, const softrs_code *code, int n)
{
    copy->n = n;
    copy->k = n - code->r;
    copy->omitted = code->n - n;
    copy_around_gap(copy, copy->points, code->points);
    copy_around_gap(copy, copy->weights, code->weights);
    for (int i = 0; i <= code->tabled; i++)
        copy_around_gap(copy, copy->powers + i * code->stride, code_powers(code, i));
}

void spread_elements(const softrs_code *code, symbol_t *elements, const symbol_t *symbols,
                     int count, int at, int omitted)
{
    if (omitted) {
        copy_symbols(elements, symbols, at);
        clear_symbols(elements + at, omitted);
        copy_symbols(elements + at + omitted, symbols + at, count - at);
    } else {
        copy_symbols(elements, symbols, count);
    }
    map_symbols(code, elements, code->to_field, count + omitted);
}

static void tabled_syndrome(const softrs_code *code, const symbol_t *symbols, symbol_t *syndrome)
{
    _Alignas(BLOCK) symbol_t elements[MAX_LENGTH];
    if (code->mapped || code->omitted) {
        spread_elements(code, elements, symbols, code->n, gap_of(code), code->omitted);
        symbols = elements;
    }
    code->run.multiply(&code->gf, syndrome, symbols, code->n + code->omitted, code->checks,
                       code->tabled);
}

/* A further part of the checks is the first, once each symbol has gained a power of its point. */
static void further_syndrome(const softrs_code *code, const symbol_t *symbols, symbol_t *syndrome)
{
    _Alignas(BLOCK) symbol_t raised[MAX_LENGTH];
    const symbol_t *const powers = code_powers(code, code->tabled);
    for (int i = code->tabled, n = code->n; i < code->r; i += code->tabled, symbols = raised) {
        for (int j = 0; j < n; j++)
            raised[j] = gf_mul(&code->gf, symbols[j], powers[j]);
        tabled_syndrome(code, raised, syndrome + i);
    }
}

void code_syndrome(const softrs_code *code, const symbol_t *symbols, symbol_t *syndrome)
{
    tabled_syndrome(code, symbols, syndrome);
    if (!is_wholly_tabled(code))
        further_syndrome(code, symbols, syndrome);
}

softrs_status check_symbols(const softrs_code *code, const symbol_t *symbols, size_t count,
                            softrs_error *error)
{
    symbol_t all = 0;
    for (size_t i = 0; code->m < SYMBOL_BITS && i < count; i++)
        all |= symbols[i];
    for (size_t i = 0; all >> code->m; i++)
        if (symbols[i] >> code->m)
            return REFUSE(error, SOFTRS_INVALID,
                          "symbol %zu is %d, but a symbol of m = %d bits is at most %d", i,
                          symbols[i], code->m, code->gf.size - 1);
    return SOFTRS_OK;
}
