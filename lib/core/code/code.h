/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A generalised Reed-Solomon code. With c_j the field element that symbol j stands for, a word
 * is a codeword when the sum of c_j * weights[j] * points[j]^i is zero for every i < r.
 */
#pragma once

#include "algebra/field.h"

struct softrs_code {
    softrs_code_options options; /* first, where it is found whatever the width */
    field gf;
    kernels run;
    int n, k, r, m; /* r = n - k */
    int interleave;
    int message_at;     /* where a word's message starts */
    bool shortens_tail; /* shortening omits the message's last symbols, not its first */
    int omitted;        /* symbols that code_shorten() took from the code that was made */

    /* For bytes alone. A wide symbol's bits are its field element's. */
    bool mapped; /* false if a symbol's bits are its field element's */
    byte_map to_field, to_symbol;
    uint8_t symbol_of[256];
    byte_map sign_order; /* from a symbol's soft bits, the first lowest, to the symbol */

    symbol_t points[MAX_LENGTH], weights[MAX_LENGTH];
    symbol_t given_multipliers[MAX_LENGTH];
    symbol_t lagrange_factors[MAX_LENGTH]; /* for the parity; see code.c */

    int tabled;       /* how many of the r checks the tables are for */
    ptrdiff_t stride; /* between the rows of powers */
    symbol_t *checks; /* packed, a row for each position as made: weights[j] * points[j]^i */
    symbol_t *parity; /* packed, a row for each message position as made: its parity */
    symbol_t *powers; /* tabled + 1 rows: points[j]^i */
};

/* The options must have been checked, and be of this width. */
softrs_status code_create(const softrs_code_options *options, softrs_code **code,
                          softrs_error *error);

static inline bool code_is_wide(const softrs_code *code)
{
    return ((const softrs_code_options *)(const void *)code)->m > 8;
}

/* Refuses a code or decoder of the other width. `function` is the name of the one for bytes. */
static inline softrs_status check_width(bool is_wide, const char *function, softrs_error *error)
{
    if (is_wide == WIDE)
        return SOFTRS_OK;
    return REFUSE(error, SOFTRS_INVALID, "this code's symbols have %s bits, so use %s%s() with %s",
                  is_wide ? "9 to 16" : "2 to 8", function, is_wide ? "16" : "",
                  is_wide ? "uint16_t" : "uint8_t");
}

/* If not, the code has no table of parity, and its other tables stop short. */
static inline bool is_wholly_tabled(const softrs_code *code)
{
    return !WIDE || code->tabled == code->r;
}

static inline const symbol_t *code_powers(const softrs_code *code, int exponent)
{
    return code->powers + exponent * code->stride;
}

static inline symbol_t symbol_of_element(const softrs_code *code, symbol_t element)
{
    return WIDE ? element : code->symbol_of[element];
}

/* Applies `to_field` or `to_symbol` in place. The symbols are padded. */
static inline void map_symbols(const softrs_code *code, symbol_t *symbols, byte_map map, int count)
{
    if (!WIDE && code->mapped)
        code->run.map((uint8_t *)symbols, (const uint8_t *)symbols, map, count);
}

/* Where a word's parity starts. */
static inline int parity_at(const softrs_code *code)
{
    return code->message_at ? 0 : code->k;
}

/* The element that one bit of a symbol stands for. */
static inline symbol_t element_of_bit(const softrs_code *code, int bit)
{
    return (symbol_t)(WIDE ? 1U << bit : code->to_field >> 8 * bit);
}

/* A copy for code_shorten() to rewrite, and for release(). It shares the packed tables. */
softrs_code *code_copy(const softrs_code *code, size_t *bytes);

/* Makes `copy` the code of length n, for r < n <= code->n. */
void code_shorten(softrs_code *copy, const softrs_code *code, int n);

/* Copies `count` symbols, with `omitted` zeros inserted at `at`, and turns them into elements. */
void spread_elements(const softrs_code *code, symbol_t *elements, const symbol_t *symbols,
                     int count, int at, int omitted);

/* Writes the r syndromes of a word. Both buffers are padded. */
void code_syndrome(const softrs_code *code, const symbol_t *symbols, symbol_t *syndrome);

/* Codeword j of a polynomial f is f(points[j]) times this. */
symbol_t code_multiplier(const softrs_code *code, int position);

softrs_status check_symbols(const softrs_code *code, const symbol_t *symbols, size_t count,
                            softrs_error *error);

/* A primitive polynomial of degree m, for 2 <= m <= 16. */
int usual_polynomial(int m);

static inline bool is_generalised(const softrs_code_options *o)
{
    return o->points || o->points16;
}

/* Entry j of a generalised code's list, from whichever of its two forms was given. */
static inline int given_at(const uint8_t *bytes, const uint16_t *wide, int j)
{
    return bytes ? bytes[j] : wide[j];
}

/* Fills in the defaults, and refuses what no code can have. */
softrs_status check_code_options(softrs_code_options *options, softrs_error *error);

/* Which bit of its symbol the soft bit number `index` of that symbol is. */
static inline int symbol_bit(const softrs_code *code, int index)
{
    return code->options.lsb_first ? index : code->m - 1 - index;
}
