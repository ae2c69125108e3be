/* SPDX-License-Identifier: GPL-3.0-or-later */
/* AVX-512 with GFNI. Its affine instruction multiplies by a constant in any field. */
#include "kernels.h"

#include <immintrin.h>

enum { LANES = 64 };
typedef __m512i vec;
typedef __m512i mapper;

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

static inline mapper times(const field *gf, uint8_t c)
{
    mapper matrix = _mm512_set1_epi64((long long)gf->matrix[c]);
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

/* The instruction wants rows, last first. Applying the columns to unit vectors transposes them. */
static inline mapper mapper_of(byte_map map)
{
    return apply(_mm512_set1_epi64((long long)__builtin_bswap64(map)),
                 _mm512_set1_epi64(0x0102040810204080));
}

static inline vec where_bit(vec v, int bit, vec x)
{
    return _mm512_maskz_mov_epi8(_mm512_test_epi8_mask(v, _mm512_set1_epi8((char)(1 << bit))), x);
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

#include "vector_loops.h"

void use_avx512(kernels *table)
{
    use_vector_loops(table, "avx512");
}
