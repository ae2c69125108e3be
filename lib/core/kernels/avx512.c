/* SPDX-License-Identifier: GPL-3.0-or-later */
/* AVX-512 with GFNI. Its affine instruction multiplies by a constant in any field. */
#include "kernels.h"

#include <immintrin.h>

enum { LANES = 64 };
typedef __m512i vec;
typedef __m512i mapper, operand;

static inline vec load(const uint8_t *from)
{
    return _mm512_loadu_si512(from);
}
static inline void store(uint8_t *to, vec v)
{
    _mm512_storeu_si512(to, v);
}
static inline vec zero(void)
{
    return _mm512_setzero_si512();
}

static inline mapper stored_mapper(const field *gf, int index)
{
    mapper matrix = _mm512_set1_epi64((long long)gf->matrix[index]);
#ifdef __clang__
    /* Keeps it in a register: Clang 14 misencodes the offset of a broadcast GFNI operand. */
    __asm__("" : "+v"(matrix));
#endif
    return matrix;
}

static inline vec apply(mapper map, vec v)
{
    return _mm512_gf2p8affine_epi64_epi8(v, map, 0);
}

static inline operand operand_of(vec v)
{
    return v;
}

static inline vec apply_to(mapper map, operand v)
{
    return apply(map, v);
}

/* The instruction wants rows, last first. Applying the columns to unit vectors transposes them. */
static inline mapper mapper_of(byte_map map)
{
    return apply(_mm512_set1_epi64((long long)__builtin_bswap64(map)),
                 _mm512_set1_epi64(0x0102040810204080));
}

static inline vec add_where_bit(vec sum, vec v, int bit, vec x)
{
    return sum ^
           _mm512_maskz_mov_epi8(_mm512_test_epi8_mask(v, _mm512_set1_epi8((char)(1 << bit))), x);
}

static inline vec shift_down(vec v, vec above)
{
    return _mm512_alignr_epi8(_mm512_alignr_epi64(above, v, 2), v, 1);
}

static inline vec shift_up(vec below, vec v)
{
    return _mm512_alignr_epi8(v, _mm512_alignr_epi64(v, below, 6), 15);
}

static inline uint8_t first_lane(vec v)
{
    return (uint8_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(v));
}

static inline uint64_t zero_lanes(vec v)
{
    return _mm512_testn_epi8_mask(v, v);
}

static inline uint16_t positive_lanes(const float *x)
{
    return _mm512_cmp_ps_mask(_mm512_loadu_ps(x), _mm512_setzero_ps(), _CMP_GT_OQ);
}

static inline uint16_t signed_lanes(const float *x)
{
    return _mm512_cmp_ps_mask(_mm512_loadu_ps(x), _mm512_setzero_ps(), _CMP_NEQ_OQ);
}

static inline vec splat(uint8_t byte)
{
    return _mm512_set1_epi8((char)byte);
}
static inline vec add_bytes(vec a, vec b)
{
    return _mm512_add_epi8(a, b);
}
static inline vec add_saturating(vec a, vec b)
{
    return _mm512_adds_epu8(a, b);
}
static inline vec min_bytes(vec a, vec b)
{
    return _mm512_min_epu8(a, b);
}

typedef vec lookup;

static inline lookup lookup_at(const uint8_t *bytes)
{
    return load(bytes);
}

static inline vec look_up(lookup in, vec indices)
{
    return _mm512_permutexvar_epi8(indices, in);
}

#if defined(SOFTRS_WIDE)
static inline mapper sum_of_mappers(mapper a, mapper b)
{
    return a ^ b;
}

/* Each byte holds its own number. */
static inline vec lane_numbers(void)
{
    return _mm512_setr_epi64(0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110,
                             0x1f1e1d1c1b1a1918, 0x2726252423222120, 0x2f2e2d2c2b2a2928,
                             0x3736353433323130, 0x3f3e3d3c3b3a3938);
}

static inline void load_pairs(const uint16_t *from, vec *bytes)
{
    const vec a = _mm512_loadu_si512(from), b = _mm512_loadu_si512(from + LANES / 2);
    const vec even = add_bytes(lane_numbers(), lane_numbers());
    bytes[0] = _mm512_permutex2var_epi8(a, even, b);
    bytes[1] = _mm512_permutex2var_epi8(a, even | splat(1), b);
}

/* Lane i takes lane i / 2, of the high bytes if i is odd. */
static inline void join_pairs(const vec *bytes, vec *joined)
{
    const vec halved = _mm512_srli_epi16(lane_numbers(), 1) & splat(LANES / 2 - 1);
    const vec first = halved | _mm512_set1_epi16(LANES << 8);
    joined[0] = _mm512_permutex2var_epi8(bytes[0], first, bytes[1]);
    joined[1] = _mm512_permutex2var_epi8(bytes[0], first | splat(LANES / 2), bytes[1]);
}
#endif

#include "vector_loops.h"

#if !defined(SOFTRS_WIDE)
/*
 * Every GF(256) is GFNI's own field under a change of basis, and there a vector can multiply a
 * vector. A packed matrix is that change and its inverse in one block, then for each 32 columns
 * and each 4 rows, the 4 entries of each column together. One product serves 64 entries.
 */
enum { ROW_GROUP = 4, COLUMN_GROUP = 32 };

/* Sends alpha to a root of the field's polynomial. */
static byte_map to_gfni_field(const field *gf)
{
    for (int root = 2;; root++) {
        byte_map powers = 0;
        vec power = _mm512_set1_epi8(1);
        for (int bit = 0; bit < 8; bit++) {
            powers |= (byte_map)first_lane(power) << 8 * bit;
            power = _mm512_gf2p8mul_epi8(power, _mm512_set1_epi8((char)root));
        }
        if (first_lane(power) == map_byte(powers, gf->exp[8]))
            return powers;
    }
}

static void pack_for_gfni(const field *gf, uint8_t *packed, const uint8_t *rows, int count,
                          int width)
{
    if (gf->m < 8) {
        pack(gf, packed, rows, count, width);
        return;
    }
    const byte_map there = to_gfni_field(gf), maps[] = {there, invert_map(there, 8)};
    memcpy(packed, maps, sizeof maps);
    uint8_t *entry = packed + BLOCK;
    for (int first_column = 0; first_column < width; first_column += COLUMN_GROUP)
        for (int first_row = 0; first_row < count; first_row += ROW_GROUP)
            for (int column = first_column; column < first_column + COLUMN_GROUP; column++)
                for (int row = first_row; row < first_row + ROW_GROUP; row++)
                    *entry++ = row < count ? rows[row * round_to_block(width) + column] : 0;
    map_bytes(packed + BLOCK, packed + BLOCK, there, (int)(entry - packed - BLOCK));
}

/* Adds up the four bytes of each 32-bit lane. */
static inline __m128i fold_lanes(vec v)
{
    v ^= _mm512_srli_epi32(v, 16);
    return _mm512_cvtepi32_epi8(v ^ _mm512_srli_epi32(v, 8));
}

static void multiply_in_gfni(const field *gf, uint8_t *out, const uint8_t *factors, int count,
                             const uint8_t *packed, int width)
{
    if (gf->m < 8) {
        multiply(gf, out, factors, count, packed, width);
        return;
    }
    byte_map maps[2];
    _Alignas(BLOCK) int32_t groups[MAX_N / ROW_GROUP];
    memcpy(maps, packed, sizeof maps);
    map_bytes((uint8_t *)groups, factors, maps[0], count);
    const mapper back = mapper_of(maps[1]);
    const uint8_t *entries = packed + BLOCK;
    for (int column = 0; column < width; column += COLUMN_GROUP) {
        vec left = zero(), right = zero();
#pragma GCC unroll 4
        for (int group = 0; ROW_GROUP * group < count; group++, entries += 2 * LANES) {
            const vec four = _mm512_set1_epi32(groups[group]);
            left ^= _mm512_gf2p8mul_epi8(four, load(entries));
            right ^= _mm512_gf2p8mul_epi8(four, load(entries + LANES));
        }
        const vec sums = _mm512_inserti32x4(_mm512_zextsi128_si512(fold_lanes(apply(back, left))),
                                            fold_lanes(apply(back, right)), 1);
        _mm256_storeu_si256((__m256i *)(out + column), _mm512_castsi512_si256(sums));
    }
}
#endif

void use_avx512(kernels *table)
{
    use_vector_loops(table, "avx512");

#if !defined(SOFTRS_WIDE)
    table->pack = pack_for_gfni;
    table->multiply = multiply_in_gfni;
#endif
    use_avx512_trellis(&table->trellis);
    table->detours = &avx512_detours;
    table->points = &avx512_points;
}
