/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trellis with AVX2: the 64 metrics are four vectors. */
#include "trellis.h"

#include <immintrin.h>
#include <string.h>

static __m256i rounded(const float *soft, float scale)
{
    const __m256 scaled = _mm256_loadu_ps(soft) * _mm256_set1_ps(scale);
    const __m256 clipped =
        _mm256_min_ps(_mm256_max_ps(scaled, _mm256_set1_ps(-127)), _mm256_set1_ps(127));
    return _mm256_cvtps_epi32(_mm256_and_ps(clipped, _mm256_cmp_ps(scaled, scaled, _CMP_ORD_Q)));
}

static void quantise(int8_t *out, const float *soft, float scale, int count)
{
    const __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    int at = 0;
    for (; at + 32 <= count; at += 32) {
        const float *const from = soft + at;
        const __m256i bytes = _mm256_packs_epi16(
            _mm256_packs_epi32(rounded(from, scale), rounded(from + 8, scale)),
            _mm256_packs_epi32(rounded(from + 16, scale), rounded(from + 24, scale)));
        _mm256_storeu_si256((__m256i *)(out + at), _mm256_permutevar8x32_epi32(bytes, in_order));
    }
    portable_trellis.quantise(out + at, soft + at, scale, count - at);
}

/* A vector holds eight states and the eight that lie 16 further on, as packing keeps to halves. */
static __m256i load_split(const int16_t *from)
{
    return _mm256_loadu2_m128i((const __m128i *)(from + 16), (const __m128i *)from);
}

static void store_split(int16_t *to, __m256i v)
{
    _mm256_storeu2_m128i((__m128i *)(to + 16), (__m128i *)to, v);
}

static uint64_t mask_of(const __m256i *flags)
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_packs_epi16(flags[0], flags[1]));
}

static void viterbi(const int8_t *pairs, int steps, int16_t metrics[STATES], uint64_t *decisions)
{
    int16_t sent[STATES / 2];
    for (int i = 0; i < STATES / 2; i++)
        sent[i] = (int16_t)sent_pair(i);
    const __m256i sends = load_split(sent), sends_not = sends ^ _mm256_set1_epi8(1);

    __m256i low[2] = {load_split(metrics), load_split(metrics + 8)};
    __m256i high[2] = {load_split(metrics + 32), load_split(metrics + 40)};
    for (int t = 0; t < steps;) {
        const int end = steps - t < RECENTRE_STEPS ? steps : t + RECENTRE_STEPS;
        for (; t < end; t++, pairs += 2) {
            int16_t pair;
            memcpy(&pair, pairs, sizeof pair);
            const __m256i soft = _mm256_set1_epi16(pair);
            __m256i first[2], second[2], even_flags[2], odd_flags[2];
            /* Neither generator taps the input that tells the two vectors apart. */
            const __m256i same = _mm256_maddubs_epi16(sends, soft);
            const __m256i other = _mm256_maddubs_epi16(sends_not, soft);
            for (int v = 0; v < 2; v++) {
                const __m256i a = _mm256_add_epi16(low[v], same);
                const __m256i b = _mm256_add_epi16(high[v], other);
                const __m256i c = _mm256_add_epi16(low[v], other);
                const __m256i d = _mm256_add_epi16(high[v], same);
                const __m256i even = _mm256_max_epi16(a, b), odd = _mm256_max_epi16(c, d);
                even_flags[v] = _mm256_cmpgt_epi16(b, a);
                odd_flags[v] = _mm256_cmpgt_epi16(d, c);
                first[v] = _mm256_unpacklo_epi16(even, odd);
                second[v] = _mm256_unpackhi_epi16(even, odd);
            }
            decisions[t] = mask_of(even_flags) | mask_of(odd_flags) << 32;
            low[0] = _mm256_permute2x128_si256(first[0], first[1], 0x20);
            low[1] = _mm256_permute2x128_si256(second[0], second[1], 0x20);
            high[0] = _mm256_permute2x128_si256(first[0], first[1], 0x31);
            high[1] = _mm256_permute2x128_si256(second[0], second[1], 0x31);
        }
        const __m256i centre = _mm256_broadcastw_epi16(_mm256_castsi256_si128(low[0]));
        for (int v = 0; v < 2; v++) {
            low[v] = _mm256_sub_epi16(low[v], centre);
            high[v] = _mm256_sub_epi16(high[v], centre);
        }
    }
    store_split(metrics, low[0]);
    store_split(metrics + 8, low[1]);
    store_split(metrics + 32, high[0]);
    store_split(metrics + 40, high[1]);
}

/* ---- The quick pass ---- */

typedef uint16_t lanes __attribute__((vector_size(32)));
enum { PARTS_AT_ONCE = 2 };

static inline lanes larger(lanes a, lanes b)
{
    return (lanes)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

static inline lanes exchanged(lanes given, int bit)
{
    const __m256i v = (__m256i)given;
    const __m128i words = _mm_setr_epi8(2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13);
    return (lanes)(bit == 0   ? _mm256_shuffle_epi8(v, _mm256_broadcastsi128_si256(words))
                   : bit == 1 ? _mm256_shuffle_epi32(v, 0xb1)
                   : bit == 2 ? _mm256_shuffle_epi32(v, 0x4e)
                              : _mm256_permute2x128_si256(v, v, 1));
}

static inline lanes first_lane(lanes v)
{
    return (lanes)_mm256_broadcastw_epi16(_mm256_castsi256_si128((__m256i)v));
}

static inline lanes branch(lanes g1, lanes g2, const int8_t *values)
{
    int16_t pair;
    memcpy(&pair, values, sizeof pair);
    return (lanes)_mm256_maddubs_epi16((__m256i)((g1 & STATES) | (g2 & STATES << 8)),
                                       _mm256_set1_epi16(pair));
}

#include "quick_loops.h"

void use_avx2_trellis(trellis_kernels *table)
{
    table->quantise = quantise;
    table->viterbi = viterbi;
    table->coarsen = coarsen;
    table->quick_viterbi = quick_viterbi;
}
