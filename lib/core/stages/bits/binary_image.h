/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The code's parity checks over GF(2), on the bits as they were sent.
 *
 * Column b * n + j is bit b of symbol j, and the column after the last holds the syndrome. Plane i
 * has one byte for each column, with the m checks that make up syndrome symbol i. Adding any
 * combination of one plane's checks to another's is then one linear map of bytes.
 */
#pragma once

#include "code/code.h"

enum { PLANE_STRIDE = MAX_BITS + 3 * BLOCK };

typedef struct binary_image {
    const softrs_code *code;
    int columns;
    uint8_t *planes;
    uint8_t *checks;           /* r rows of MAX_N: weights[j] * points[j]^i */
    int checks_length;         /* the code length that they are for */
    uint16_t pivots[MAX_BITS]; /* the column of check b of plane i, at i * m + b */
    bool is_pivot[MAX_BITS];
} binary_image;

size_t binary_image_bytes(const softrs_code *code);
void binary_image_init(binary_image *image, const softrs_code *code, uint8_t *memory);

/* Solves the checks for the first independent columns in `order`. */
void eliminate(binary_image *image, const uint8_t *syndrome, const uint16_t *order);

/*
 * The last 64 checks of each of the columns, which have about the latest pivots in the order. Bit t
 * is check t % m of plane r - 1 - t / m.
 */
void read_signatures(const binary_image *image, const uint16_t *columns, int count,
                     uint64_t *signatures);
int signature_bits(const binary_image *image);
int pivot_of_signature_bit(const binary_image *image, int bit);
