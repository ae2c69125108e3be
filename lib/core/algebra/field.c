/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "field.h"

#include <string.h>

static bool fill_logarithms(field *gf, int poly)
{
    const int order = gf->size - 1;
    for (int i = 0; i < MAX_LENGTH; i++)
        gf->log[i] = LOG_OF_ZERO;
    int element = 1;
    for (int power = 0; power < order; power++) {
        if (element == 0 || gf->log[element] != LOG_OF_ZERO)
            return false;
        gf->log[element] = (logarithm_t)power;
        gf->exp[power] = gf->exp[power + order] = (symbol_t)element;
        element <<= 1;
        if (element & gf->size)
            element ^= poly;
    }
    return element == 1;
}

/* The map from one byte of a symbol to one byte of its product with c. */
static void fill_product_map(field *gf, int index, symbol_t c, int from_byte, int to_byte)
{
    for (int bit = 0; bit < 8; bit++) {
        const int image = gf_mul(gf, c, (symbol_t)(1 << (8 * from_byte + bit))) >> 8 * to_byte;
        for (int row = 0; row < 8; row++)
            gf->matrix[index] |= (uint64_t)(image >> row & 1) << (8 * (7 - row) + bit);
        uint8_t *const half = gf->nibbles[index] + bit / 4 * 16;
        for (int lower = 0, own = 1 << bit % 4; lower < own; lower++)
            half[own + lower] = (uint8_t)(half[lower] ^ image);
    }
}

bool field_init(field *gf, int m, int poly)
{
    memset(gf, 0, sizeof *gf);
    gf->m = m;
    gf->size = 1 << m;
    if (poly >> m != 1 || !fill_logarithms(gf, poly))
        return false;
    for (int c = 1; c < gf->size; c++)
        gf->inverse[c] = gf->exp[gf->size - 1 - gf->log[c]];
    for (int byte = 0; byte < SYMBOL_BYTES; byte++)
        for (int value = 1; value < 256 && value << 8 * byte < gf->size; value++)
            for (int from = 0; from < SYMBOL_BYTES; from++)
                for (int to = 0; to < SYMBOL_BYTES; to++)
                    fill_product_map(gf, product_map(byte, value, from, to),
                                     (symbol_t)(value << 8 * byte), from, to);
    return true;
}
