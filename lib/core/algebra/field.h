/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Does scalar arithmetic in GF(2^m). Addition is ^. */
#pragma once

#include "kernels/kernels.h"

/* Returns false unless `poly` is primitive and of degree m. */
bool field_init(field *gf, int m, int poly);

static inline symbol_t gf_mul(const field *gf, symbol_t a, symbol_t b)
{
    return gf->exp[gf->log[a] + gf->log[b]];
}

static inline symbol_t gf_square(const field *gf, symbol_t a)
{
    return gf_mul(gf, a, a);
}

static inline symbol_t gf_div(const field *gf, symbol_t a, symbol_t b)
{
    return gf_mul(gf, a, gf->inverse[b]);
}

/* alpha to any power that is not negative. */
static inline symbol_t gf_alpha(const field *gf, int64_t power)
{
    return gf->exp[power % (gf->size - 1)];
}

/* The kernel find_zeros(), for values that are a part of a longer array and start at `first`. */
static inline int find_zeros_from(const kernels *run, const symbol_t *values, int length, int first,
                                  position_t *indices)
{
    const int found = run->find_zeros(values, length, indices);
    for (int i = 0; first && i < found; i++)
        indices[i] += (position_t)first;
    return found;
}
