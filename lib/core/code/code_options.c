/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a code's description may hold. */
#include "code.h"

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
    int largest = o->points ? o->n - 1 : o->n + o->punctured - o->extended;
    for (int j = 0; o->points && j < o->n; j++)
        largest = max_int(largest, max_int(o->points[j], o->multipliers[j]));
    int m = 2;
    while (m < 8 && (largest >> m || o->poly >> (m + 1) > 0))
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
                      longest, o->m, o->m < 8 ? " or raise m" : "");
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
    bool seen[256] = {false};
    for (int j = 0; j < o->n; j++) {
        if (o->points[j] >> o->m || seen[o->points[j]])
            return REFUSE(error, SOFTRS_INVALID,
                          "points[%d] = %d; the points must be distinct and below %d", j,
                          o->points[j], 1 << o->m);
        if (o->multipliers[j] == 0 || o->multipliers[j] >> o->m)
            return REFUSE(error, SOFTRS_INVALID, "multipliers[%d] = %d must be from 1 to %d", j,
                          o->multipliers[j], (1 << o->m) - 1);
        seen[o->points[j]] = true;
    }
    return SOFTRS_OK;
}

softrs_status check_code_options(softrs_code_options *o, softrs_error *error)
{
    if (o->n < 2 || o->n > MAX_N)
        return REFUSE(error, SOFTRS_INVALID, "n = %d must be from 2 to %d", o->n, MAX_N);
    if (o->k < 1 || o->k >= o->n)
        return REFUSE(error, SOFTRS_INVALID, "k = %d must be from 1 to n - 1 = %d", o->k, o->n - 1);
    if (o->punctured < 0 || o->punctured > MAX_N - 3)
        return REFUSE(error, SOFTRS_INVALID, "punctured = %d must be from 0 to %d", o->punctured,
                      MAX_N - 3);
    if (o->interleave < 0 || o->interleave > SOFTRS_MAX_INTERLEAVE)
        return REFUSE(error, SOFTRS_LIMIT, "interleave = %d must be from 1 to %d", o->interleave,
                      SOFTRS_MAX_INTERLEAVE);
    if (!o->points != !o->multipliers)
        return REFUSE(error, SOFTRS_INVALID, "give both points and multipliers, or neither");

    o->m = o->m ? o->m : fewest_bits(o);
    if (o->m < 2 || o->m > 8)
        return REFUSE(error, SOFTRS_LIMIT, "m = %d must be from 2 to 8 bits a symbol", o->m);
    if (!o->poly)
        o->poly = o->dual_basis ? 0x187 : usual_polynomial(o->m);
    o->prim = o->prim ? o->prim : 1;
    o->interleave = o->interleave ? o->interleave : 1;
    if (o->dual_basis && (o->m != 8 || o->poly != 0x187))
        return REFUSE(error, SOFTRS_INVALID,
                      "the dual basis needs m = 8 and poly = 0x187, not m = %d and poly = 0x%x",
                      o->m, (unsigned)o->poly);
    return o->points ? check_generalised(o, error) : check_cyclic(o, error);
}
