/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Checks a code's options, and fills in their defaults. */
#include "code.h"

/* Symbols in a frame: four of the longest words, or 255 words of 1,023. */
enum { MAX_FRAME = 4 * MAX_WIDE_LENGTH };

/* The most bits of a symbol. */
enum { MAX_M = 16 };

int usual_polynomial(int m)
{
    static const int polynomials[] = {0x7,   0xb,   0x13,   0x25,   0x43,   0x89,   0x11d,  0x211,
                                      0x409, 0x805, 0x1053, 0x201b, 0x4443, 0x8003, 0x1100b};
    return polynomials[m - 2];
}

static int common_divisor(int a, int b)
{
    while (b) {
        const int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static int fewest_bits(const softrs_code_options *o)
{
    int largest = is_generalised(o) ? o->n - 1 : o->n + o->punctured - o->extended;
    for (int j = 0; is_generalised(o) && j < o->n; j++)
        largest |=
            given_at(o->points, o->points16, j) | given_at(o->multipliers, o->multipliers16, j);
    int m = 2;
    while (m < MAX_M && (largest >> m || o->poly >> (m + 1) > 0))
        m++;
    return o->dual_basis ? 8 : m;
}

static softrs_status check_cyclic(const softrs_code_options *o, softrs_error *error)
{
    const int order = (1 << o->m) - 1;
    const int longest = order + o->extended - o->punctured;
    if (o->n > longest)
        return REFUSE(error, SOFTRS_INVALID,
                      "n = %d is over %d, the longest such code with m = %d; lower n%s", o->n,
                      longest, o->m, o->m < MAX_M && !o->dual_basis ? " or raise m" : "");
    if (o->fcr < 0 || o->fcr > order)
        return REFUSE(error, SOFTRS_INVALID, "fcr = %d must be from 0 to %d", o->fcr, order);
    if (o->prim < 1 || o->prim > order || common_divisor(o->prim, order) != 1)
        return REFUSE(error, SOFTRS_INVALID,
                      "prim = %d must be from 1 to %d and share no factor with %d; it is an "
                      "exponent, such as 1",
                      o->prim, order - 1, order);
    if (o->extended && o->punctured)
        return REFUSE(error, SOFTRS_INVALID,
                      "punctured = %d would drop the extended symbol; use one or the other",
                      o->punctured);
    return SOFTRS_OK;
}

static softrs_status check_generalised(const softrs_code_options *o, softrs_error *error)
{
    if (o->punctured || o->extended || o->lowest_first || o->zeros_after_message)
        return REFUSE(error, SOFTRS_INVALID,
                      "punctured, extended, lowest_first and zeros_after_message describe cyclic "
                      "codes; with points given, leave them unset");
    bool seen[MAX_WIDE_LENGTH];
    memset(seen, 0, (size_t)1 << o->m);
    for (int j = 0; j < o->n; j++) {
        const int point = given_at(o->points, o->points16, j);
        const int multiplier = given_at(o->multipliers, o->multipliers16, j);
        if (point >> o->m || seen[point])
            return REFUSE(error, SOFTRS_INVALID,
                          "points[%d] = %d; the points must be distinct and below %d", j, point,
                          1 << o->m);
        if (multiplier == 0 || multiplier >> o->m)
            return REFUSE(error, SOFTRS_INVALID, "multipliers[%d] = %d must be from 1 to %d", j,
                          multiplier, (1 << o->m) - 1);
        seen[point] = true;
    }
    return SOFTRS_OK;
}

static softrs_status check_sizes(const softrs_code_options *o, softrs_error *error)
{
    if (o->n < 2 || o->n > MAX_WIDE_LENGTH)
        return REFUSE(error, SOFTRS_INVALID, "n = %d must be from 2 to %d", o->n, MAX_WIDE_LENGTH);
    if (o->k < 1 || o->k >= o->n)
        return REFUSE(error, SOFTRS_INVALID, "k = %d must be from 1 to n - 1 = %d", o->k, o->n - 1);
    if (o->n - o->k >= MAX_WIDE_N)
        return REFUSE(error, SOFTRS_LIMIT,
                      "n - k = %d is over the limit of %d parity symbols; raise k to %d or more",
                      o->n - o->k, MAX_WIDE_N - 1, o->n - MAX_WIDE_N + 1);
    const int most_punctured = (o->m > 1 && o->m <= 8 ? MAX_N : MAX_WIDE_N) - 3;
    if (o->punctured < 0 || o->punctured > most_punctured)
        return REFUSE(error, SOFTRS_INVALID, "punctured = %d must be from 0 to %d", o->punctured,
                      most_punctured);
    const int most_words = min_int(SOFTRS_MAX_INTERLEAVE, MAX_FRAME / o->n);
    if (o->interleave < 0 || o->interleave > most_words)
        return REFUSE(error, SOFTRS_LIMIT, "interleave = %d must be from 1 to %d%s", o->interleave,
                      most_words, most_words < SOFTRS_MAX_INTERLEAVE ? " for so long a code" : "");
    return SOFTRS_OK;
}

softrs_status check_code_options(softrs_code_options *o, softrs_error *error)
{
    const softrs_status status = check_sizes(o, error);
    if (status)
        return status;
    if (!o->points != !o->multipliers || !o->points16 != !o->multipliers16)
        return REFUSE(error, SOFTRS_INVALID, "give both points and multipliers, or neither");
    if (o->points && (o->points16 || o->n > MAX_N))
        return REFUSE(
            error, SOFTRS_INVALID,
            "give points or points16, not both; and n = %d needs points16 if it is over %d", o->n,
            MAX_N);

    o->m = o->m ? o->m : fewest_bits(o);
    if (o->m < 2 || o->m > MAX_M)
        return REFUSE(error, SOFTRS_LIMIT, "m = %d must be from 2 to %d bits a symbol", o->m,
                      MAX_M);
    if (!o->poly)
        o->poly = o->dual_basis ? 0x187 : usual_polynomial(o->m);
    o->prim = o->prim ? o->prim : 1;
    o->interleave = o->interleave ? o->interleave : 1;
    if (o->dual_basis && (o->m != 8 || o->poly != 0x187))
        return REFUSE(error, SOFTRS_INVALID,
                      "the dual basis needs m = 8 and poly = 0x187, not m = %d and poly = 0x%x",
                      o->m, (unsigned)o->poly);
    return is_generalised(o) ? check_generalised(o, error) : check_cyclic(o, error);
}
