/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A generalised Reed-Solomon code. With c_j the field element that symbol j stands for, a word
 * is a codeword when the sum of c_j * weights[j] * points[j]^i is zero for every i < r.
 */
#pragma once

#include "algebra/field.h"

struct softrs_code {
    field gf;
    kernels run;
    softrs_code_options options;
    int n, k, r, m; /* r = n - k */
    int interleave;
    int message_at;     /* where a word's message starts */
    bool shortens_tail; /* shortening omits the message's last symbols, not its first */
    int omitted;        /* symbols that code_shorten() took from the code that was made */

    bool mapped; /* false if a symbol's bits are its field element's */
    byte_map to_field, to_symbol;
    symbol_t symbol_of[256];
    byte_map sign_order; /* from a symbol's soft bits, the first lowest, to the symbol */

    symbol_t points[MAX_N], weights[MAX_N];
    symbol_t given_multipliers[MAX_N];
    symbol_t *checks; /* packed, a row for each position as made: weights[j] * points[j]^i */
    symbol_t *parity; /* packed, a row for each message position as made: its parity */
    symbol_t *powers; /* r + 1 rows of MAX_N: points[j]^i */
};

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

/* Fills in the defaults, and refuses what no code can have. */
softrs_status check_code_options(softrs_code_options *options, softrs_error *error);

/* Which bit of its symbol the soft bit number `index` of that symbol is. */
static inline int symbol_bit(const softrs_code *code, int index)
{
    return code->options.lsb_first ? index : code->m - 1 - index;
}
