/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The row operations that all decoding is made of. Every version gives the same results.
 *
 * A kernel may read and write on to the next multiple of BLOCK past a `length` or `width`.
 * Lengths and strides of rows of symbols count symbols. A `count` is exact. No pointer needs
 * alignment.
 */
#pragma once

#include "byte_map.h"
#include "detours.h"
#include "pencil.h"
#include "points.h"
#include "support.h"

/* The logarithm that stands for zero, above any sum of true ones; and the keys ranked at once. */
enum { LOG_OF_ZERO = 2 * MAX_LENGTH, RANK_BATCH = 32 };

/*
 * Multiplying by a constant is linear, in the symbol and in the constant. So it is a sum of maps of
 * bytes: for each byte of the constant, one from each byte of a symbol to each of its product.
 */
enum { PRODUCT_MAPS = SYMBOL_BYTES * 256 * SYMBOL_BYTES * SYMBOL_BYTES };

static inline int product_map(int byte, int value, int from_byte, int to_byte)
{
    return ((byte * 256 + value) * SYMBOL_BYTES + from_byte) * SYMBOL_BYTES + to_byte;
}

/* GF(2^m), with those maps in the form that each instruction set wants. */
typedef struct field {
    _Alignas(BLOCK) uint8_t nibbles[PRODUCT_MAPS][32]; /* of each low nibble, then each high one */
    uint64_t matrix[PRODUCT_MAPS];                     /* as GFNI takes it */
    logarithm_t log[MAX_LENGTH];
    symbol_t exp[2 * LOG_OF_ZERO + 1]; /* zero from LOG_OF_ZERO on, so products need no test */
    symbol_t inverse[MAX_LENGTH];
    int m, size;
} field;

/* A polynomial's place in the monomial order. It ends in its row, and x adds DEGREE_UNIT to it. */
typedef uint32_t kotter_key;
enum { ROW_KEYS = SOFTRS_MAX_LIST, DEGREE_UNIT = ROW_KEYS * ROW_KEYS };
static const kotter_key NO_PIVOT = UINT32_MAX;

/* The rows below lie this far apart. A constant spares registers, and the odd blocks the cache. */
enum { MAX_CONDITIONS = 8192, CONDITION_STRIDE = MAX_CONDITIONS + 7 * BLOCK };

typedef symbol_t condition_row[CONDITION_STRIDE];

typedef struct condition_table {
    condition_row
        chained; /* all ones where a condition is the next x-derivative of the one before */
    condition_row points[SYMBOL_BITS]; /* each condition's x, times 2^row for the first m rows */
    condition_row values[]; /* of each polynomial; the one after the last is read, to no effect */
} condition_table;

/* The polynomials of Koetter's interpolation, each as a row of its values at the conditions. */
typedef struct kotter_basis {
    condition_table *table;
    kotter_key *keys;
    int count, width; /* the latter is a multiple of BLOCK */
} kotter_basis;

/*
 * One polynomial as a sum of the basis: row i has the coefficients of the factor of polynomial i.
 */
typedef struct kotter_answer {
    symbol_t *rows; /* a zero precedes each */
    ptrdiff_t stride;
    kotter_key key;
} kotter_answer;

/* The record of a condition is its pivot's key before the update, then a factor for each row. */
enum { KEY_SIZE = sizeof(kotter_key) / SYMBOL_BYTES };

static inline ptrdiff_t record_size(int count)
{
    return (ptrdiff_t)KEY_SIZE + count;
}

/* A matrix over GF(2). A plane is m of its rows: the low bits of one byte for each column. */
typedef struct plane_matrix {
    uint8_t *planes;
    ptrdiff_t stride;
    int count, m, width;
    int reduced; /* so many of the last planes count as one group */
    int missing; /* of its m rows, the first plane lacks so many of the highest */
} plane_matrix;

/* Planes are grouped by this many, from the last. */
enum { PLANE_GROUP = 4 };

/* The most planes, and rows. Elimination takes the square of the one times the width. */
enum { MAX_PLANES = WIDE ? 512 : MAX_N, MAX_CHECKS = 8 * MAX_PLANES };

/* A hash table of 64-bit signatures. A slot keeps its first entry, with an id in the index bits. */
typedef struct match_table {
    uint64_t *slots;
    uint64_t index_mask;
    uint64_t target;
    int max_distance;
} match_table;

/* Up to 64 signs, the first lowest. The mask has more than 2 * tolerance + 1 bits. */
typedef struct sign_pattern {
    uint64_t bits, mask;
    int tolerance;
} sign_pattern;

typedef struct kernels {
    const char *name;

    /* out = the sum of factors[i] * (rows + i * stride), for i < count. */
    void (*combine)(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                    const symbol_t *rows, ptrdiff_t stride, int width);

    /*
     * combine() for a matrix that is used many times. Its rows, round_to_block(width) apart, are
     * first packed into the form that suits the kernel, which takes at most packed_size().
     * multiply() takes up to MAX_LENGTH factors, and these are padded.
     */
    void (*pack)(const field *gf, symbol_t *packed, const symbol_t *rows, int count, int width);
    void (*multiply)(const field *gf, symbol_t *out, const symbol_t *factors, int count,
                     const symbol_t *packed, int width);

    /* out += factor * in. */
    void (*add_scaled)(const field *gf, symbol_t *out, const symbol_t *in, symbol_t factor,
                       int length);

    /* out = map(in). `out` may be `in`. */
    void (*map)(uint8_t *out, const uint8_t *in, byte_map map, int length);

    /* Lists the indices below `length` <= MAX_N that hold zero, and returns how many. */
    int (*find_zeros)(const symbol_t *values, int length, position_t *indices);

    /*
     * Berlekamp-Massey on `length` <= 2 * MAX_N - 2 terms. Returns the length of the shortest
     * register; writes length + 2 coefficients each of its connection polynomial and of the shifted
     * correction polynomial that a further term would use.
     */
    int (*shortest_register)(const field *gf, const symbol_t *sequence, int length,
                             symbol_t *connection, symbol_t *correction);

    /* Sets bit i % 8 of byte i / 8 where soft[i] > 0. Returns how many are zero or NaN. */
    int (*pack_signs)(const float *soft, int count, uint8_t *packed);

    /*
     * For n symbols of m soft bits, each root^2 times too small to be a log-likelihood ratio: the
     * least magnitude, and eta if that is finite and not zero. Both outputs have room for MAX_N.
     */
    void (*eta)(const float *soft, int n, int m, float root, float *weakest, float *eta);

    /* How many of the keys lie below each. Both arrays are padded to a multiple of RANK_BATCH. */
    void (*rank)(const int32_t *keys, int count, int32_t *ranks);

    /*
     * Meets and records the conditions in [from, to); all rows are zero before them. The pivot is
     * the row of least key that is not zero there. Each other row gains its factor times the pivot,
     * which is then multiplied by x plus the condition's x. Its own factor is that point plus 1.
     */
    void (*kotter)(const field *gf, const kotter_basis *basis, int from, int to, symbol_t *records);

    /* Rewrites a sum of the basis after some records as one of the `count` polynomials before. */
    void (*retrace)(const field *gf, const kotter_answer *answer, int count,
                    const symbol_t *records, int record_count);

    /*
     * Gaussian elimination. Plane i takes the first m columns of `order` that are independent in
     * it as pivots[i * m + bit], which become unit bytes there, and zero in all later planes and
     * in the rest of its group. A short plane repeats its last pivot. Returns how many planes were
     * solved before the columns ran out.
     */
    int (*eliminate)(const plane_matrix *matrix, const uint16_t *order, int order_count,
                     uint16_t *pivots);

    /*
     * For each i < count, looks up base ^ signatures[i] ^ target, then enters
     * base ^ signatures[i] with the id first_id + i. Stops at the first lookup whose bits above
     * the index differ in at most max_distance places, and returns that i with the id found.
     * Returns count if there is none.
     */
    int (*match)(const match_table *table, uint64_t base, const uint64_t *signatures, int count,
                 uint32_t first_id, uint32_t *partner);

    /*
     * The first bit of `signs`, as pack_signs() writes them, from `from` and before `to`, at which
     * the pattern or its complement starts within the tolerance; else `to`. It reads 9 bytes there.
     */
    int (*find_sync_word)(const uint8_t *signs, int from, int to, const sign_pattern *pattern);

    /* walk() needs the tables as prepare_walk() leaves them. See pencil.h. */
    void (*prepare_walk)(pencil_tables *tables);
    int (*walk)(const pencil_tables *tables, pencil *state, const pencil_move *moves, int count,
                int limit);

    trellis_kernels trellis;
    const detour_kernels *detours;
    const point_kernels *points;
} kernels;

static inline size_t packed_size(int count, int width)
{
    return (size_t)(count + 4) * (size_t)round_to_block(width);
}

extern const kernels portable_kernels;
int eliminate_sliced(const plane_matrix *matrix, const uint16_t *order, int order_count,
                     uint16_t *pivots);

void use_avx2(kernels *table);
void use_avx512(kernels *table);
void use_neon(kernels *table);

/* The best kernels that the processor has, up to `cap`; NULL or "" is no cap. */
softrs_status choose_kernels(kernels *table, const char *cap, softrs_error *error);
