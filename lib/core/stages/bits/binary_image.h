/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The code's parity checks over GF(2), on the bits as they were sent.
 *
 * Column b * n + j is bit b of symbol j. Any sums of bits follow, and then the syndrome. A plane
 * has one byte for each column, with some of its checks. Adding any combination of one plane's
 * checks to another's is then one linear map of bytes.
 *
 * With symbols of bytes, plane i has the m checks that make up syndrome symbol i. Wide symbols are
 * strung together and cut into bytes from the end, so the first plane may be short.
 */
#pragma once

#include "code/code.h"

/* The most columns for sums of bits. Only inner codes add them, and those carry bytes. */
enum { MAX_SUMS = WIDE ? 0 : MAX_BITS / 2 };

/* The bytes from one plane to the next: an odd number of blocks, which spares the cache. */
enum { BYTE_PLANE_STRIDE = MAX_BITS + MAX_SUMS + 3 * BLOCK };

typedef struct binary_image {
    const softrs_code *code;
    int bits;    /* of the code length that `unsolved` is for */
    int columns; /* the bits and the sums */
    int plane_count, plane_bits;
    ptrdiff_t stride; /* see plane_stride() */
    uint8_t *planes;
    uint8_t *unsolved;           /* the planes before elimination */
    uint16_t pivots[MAX_CHECKS]; /* the column of check b of plane i, at i * plane_bits + b */
    bool is_pivot[MAX_BITS + MAX_SUMS];

    /* A narrow image has just the first columns of its order, in that order, and the syndrome. */
    int narrow_width; /* how many; 0 if it has every column in its own place */
    uint16_t places[MAX_BITS + MAX_SUMS + 1];
    uint8_t *by_column; /* `unsolved` transposed, to gather them from */
    bool has_by_column;
    const symbol_t *syndrome;
    const uint16_t *order;
} binary_image;

/* For bytes it is a constant, which spares registers. */
static inline ptrdiff_t plane_stride(const binary_image *image)
{
    return WIDE ? image->stride : BYTE_PLANE_STRIDE;
}

/* Where a plane has its byte for a column that is in the image. */
static inline uint16_t place_of_column(const binary_image *image, int column)
{
    return image->narrow_width ? image->places[column] : (uint16_t)column;
}

size_t binary_image_bytes(const softrs_code *code);
void binary_image_init(binary_image *image, const softrs_code *code, uint8_t *memory);

/* Leaves just the bits, for the present length of the code that the image was made for. */
void binary_image_begin(binary_image *image, const softrs_code *code);

/*
 * Adds a column that stands for several bits, so that the checks can be solved for such an event.
 */
void add_sum_column(binary_image *image, const uint8_t *checks);

/*
 * Solves the checks for the first independent columns in `order`, which has them all. Only the
 * signature's planes are solved outright; each of the others still holds the pivots of the planes
 * after it. If the image has no sums, `may_narrow` lets it leave out the later columns; then both
 * arrays must last until widen().
 */
void eliminate(binary_image *image, const symbol_t *syndrome, const uint16_t *order,
               bool may_narrow);

/* Gives a narrow image all its columns. The pivots stay the same. */
void widen(binary_image *image);

/*
 * The last 64 checks of each of the columns, which have about the latest pivots in the order. Bit t
 * is check t % plane_bits of the plane that lies t / plane_bits before the last.
 */
void read_signatures(const binary_image *image, const uint16_t *columns, int count,
                     uint64_t *signatures);
int signature_bits(const binary_image *image);
int pivot_of_signature_bit(const binary_image *image, int bit);
