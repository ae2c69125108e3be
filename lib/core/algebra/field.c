/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "field.h"

#include <string.h>

int usual_polynomial(int m)
{
    static const int polynomials[] = {0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d};
    return polynomials[m - 2];
}

static bool fill_logarithms(field *gf, int poly)
{
    const int order = gf->size - 1;
    for (int i = 0; i < 256; i++)
        gf->log[i] = LOG_OF_ZERO;
    int element = 1;
    for (int power = 0; power < order; power++) {
        if (element == 0 || gf->log[element] != LOG_OF_ZERO)
            return false;
        gf->log[element] = (uint16_t)power;
        gf->exp[power] = gf->exp[power + order] = (symbol_t)element;
        element <<= 1;
        if (element & gf->size)
            element ^= poly;
    }
    return element == 1;
}

static void fill_multiplier(field *gf, symbol_t c)
{
    for (int bit = 0; bit < gf->m; bit++) {
        const symbol_t image = gf_mul(gf, c, (symbol_t)(1 << bit));
        for (int row = 0; row < 8; row++)
            gf->matrix[c] |= (uint64_t)(image >> row & 1) << (8 * (7 - row) + bit);
    }
    for (symbol_t nibble = 0; nibble < 16; nibble++) {
        gf->nibbles[c][nibble] = gf_mul(gf, c, nibble);
        gf->nibbles[c][16 + nibble] = gf_mul(gf, c, (symbol_t)(nibble << 4));
    }
}

bool field_init(field *gf, int m, int poly)
{
    memset(gf, 0, sizeof *gf);
    gf->m = m;
    gf->size = 1 << m;
    if (poly >> m != 1 || !fill_logarithms(gf, poly))
        return false;
    for (int c = 1; c < gf->size; c++) {
        gf->inverse[c] = gf->exp[gf->size - 1 - gf->log[c]];
        fill_multiplier(gf, (symbol_t)c);
    }
    return true;
}
