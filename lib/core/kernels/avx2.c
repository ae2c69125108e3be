/* SPDX-License-Identifier: GPL-3.0-or-later */
/* AVX2. A linear map of bytes is two lookups, one for each nibble. */
#include "kernels.h"

#include <immintrin.h>

enum { LANES = 32 };
typedef __m256i vec;
typedef struct {
    vec low, high;
} mapper, operand;

static inline vec load(const uint8_t *from)
{
    return _mm256_loadu_si256((const vec *)from);
}
static inline void store(uint8_t *to, vec v)
{
    _mm256_storeu_si256((vec *)to, v);
}
static inline vec zero(void)
{
    return _mm256_setzero_si256();
}

static inline mapper stored_mapper(const field *gf, int index)
{
    const __m128i *const tables = (const __m128i *)gf->nibbles[index];
    return (mapper){_mm256_broadcastsi128_si256(tables[0]), _mm256_broadcastsi128_si256(tables[1])};
}

static inline operand operand_of(vec v)
{
    const vec nibble = _mm256_set1_epi8(15);
    return (operand){v & nibble, _mm256_srli_epi16(v, 4) & nibble};
}

static inline vec apply_to(mapper map, operand v)
{
    return _mm256_shuffle_epi8(map.low, v.low) ^ _mm256_shuffle_epi8(map.high, v.high);
}

static inline vec apply(mapper map, vec v)
{
    return apply_to(map, operand_of(v));
}

static inline vec add_where_bit(vec sum, vec v, int bit, vec x)
{
    return _mm256_blendv_epi8(sum, sum ^ x, _mm256_slli_epi16(v, 7 - bit));
}

/* Each half of a vector builds one table, from the images of its four bits. */
static inline mapper mapper_of(byte_map map)
{
    const vec nibbles = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    const vec first_bits = _mm256_setr_epi64x(0, 0, 0x0404040404040404, 0x0404040404040404);
    const vec images = _mm256_set1_epi64x((long long)map);
    vec tables = zero();
    for (char bit = 0; bit < 4; bit++) {
        const vec lacks = _mm256_cmpeq_epi8(nibbles & _mm256_set1_epi8((char)(1 << bit)), zero());
        tables ^= _mm256_shuffle_epi8(images, lacks | first_bits | _mm256_set1_epi8(bit));
    }
    return (mapper){_mm256_permute2x128_si256(tables, tables, 0),
                    _mm256_permute2x128_si256(tables, tables, 0x11)};
}

static inline vec shift_down(vec v, vec above)
{
    return _mm256_alignr_epi8(_mm256_permute2x128_si256(v, above, 0x21), v, 1);
}

static inline vec shift_up(vec below, vec v)
{
    return _mm256_alignr_epi8(v, _mm256_permute2x128_si256(below, v, 0x21), 15);
}

static inline uint8_t first_lane(vec v)
{
    return (uint8_t)_mm256_cvtsi256_si32(v);
}

static inline uint64_t zero_lanes(vec v)
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(v, zero()));
}

static inline uint16_t mask_of(__m256 first, __m256 second)
{
    return (uint16_t)(_mm256_movemask_ps(first) | _mm256_movemask_ps(second) << 8);
}

static inline uint16_t positive_lanes(const float *x)
{
    return mask_of(_mm256_cmp_ps(_mm256_loadu_ps(x), _mm256_setzero_ps(), _CMP_GT_OQ),
                   _mm256_cmp_ps(_mm256_loadu_ps(x + 8), _mm256_setzero_ps(), _CMP_GT_OQ));
}

static inline uint16_t signed_lanes(const float *x)
{
    return mask_of(_mm256_cmp_ps(_mm256_loadu_ps(x), _mm256_setzero_ps(), _CMP_NEQ_OQ),
                   _mm256_cmp_ps(_mm256_loadu_ps(x + 8), _mm256_setzero_ps(), _CMP_NEQ_OQ));
}

static inline vec splat(uint8_t byte)
{
    return _mm256_set1_epi8((char)byte);
}
static inline vec add_bytes(vec a, vec b)
{
    return _mm256_add_epi8(a, b);
}
static inline vec add_saturating(vec a, vec b)
{
    return _mm256_adds_epu8(a, b);
}
static inline vec min_bytes(vec a, vec b)
{
    return _mm256_min_epu8(a, b);
}

typedef struct {
    vec quarters[4];
} lookup;

/* Each quarter is kept as its difference from the one before. */
static inline lookup lookup_at(const uint8_t *bytes)
{
    lookup in;
    vec before = zero();
    for (int i = 0; i < 4; i++) {
        const vec own = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)bytes + i));
        in.quarters[i] = own ^ before;
        before = own;
    }
    return in;
}

/* A negative index gives zero, so the differences add up as far as the index's own quarter. */
static inline vec look_up(lookup in, vec indices)
{
    vec values = zero();
    for (int i = 0; i < 4; i++)
        values ^=
            _mm256_shuffle_epi8(in.quarters[i], add_bytes(indices, splat((uint8_t)(-16 * i))));
    return values;
}

#if defined(SOFTRS_WIDE)
static inline mapper sum_of_mappers(mapper a, mapper b)
{
    return (mapper){a.low ^ b.low, a.high ^ b.high};
}

/* Shuffles stay within each half of a vector, so the loads cross the halves. */
static inline void load_pairs(const uint16_t *from, vec *bytes)
{
    const __m128i *const eights = (const __m128i *)from;
    const vec apart = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15));
    const vec a = _mm256_shuffle_epi8(_mm256_loadu2_m128i(eights + 2, eights), apart);
    const vec b = _mm256_shuffle_epi8(_mm256_loadu2_m128i(eights + 3, eights + 1), apart);
    bytes[0] = _mm256_unpacklo_epi64(a, b);
    bytes[1] = _mm256_unpackhi_epi64(a, b);
}

static inline void join_pairs(const vec *bytes, vec *joined)
{
    const vec a = _mm256_unpacklo_epi8(bytes[0], bytes[1]);
    const vec b = _mm256_unpackhi_epi8(bytes[0], bytes[1]);
    joined[0] = _mm256_permute2x128_si256(a, b, 0x20);
    joined[1] = _mm256_permute2x128_si256(a, b, 0x31);
}
#endif

#include "vector_loops.h"

void use_avx2(kernels *table)
{
    use_vector_loops(table, "avx2");
    use_avx2_trellis(&table->trellis);
    table->detours = &avx2_detours;
    table->points = &avx2_points;
}
