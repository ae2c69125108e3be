/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trellis with AVX-512: the 64 metrics are two vectors. */
#include "trellis.h"

#include <immintrin.h>
#include <string.h>

static void quantise(int8_t *out, const float *soft, float scale, int count)
{
    int at = 0;
    for (; at + 16 <= count; at += 16) {
        const __m512 scaled = _mm512_loadu_ps(soft + at) * _mm512_set1_ps(scale);
        const __m512 clipped =
            _mm512_maskz_min_ps(_mm512_cmp_ps_mask(scaled, scaled, _CMP_ORD_Q),
                                _mm512_max_ps(scaled, _mm512_set1_ps(-127)), _mm512_set1_ps(127));
        _mm_storeu_si128((__m128i *)(out + at), _mm512_cvtepi32_epi8(_mm512_cvtps_epi32(clipped)));
    }
    portable_trellis.quantise(out + at, soft + at, scale, count - at);
}

static void viterbi(const int8_t *pairs, int steps, int16_t metrics[STATES], uint64_t *decisions)
{
    uint16_t sent[STATES / 2], sources[STATES];
    for (int s = 0; s < STATES; s++) {
        sent[s / 2] = sent_pair(s / 2);
        sources[s] = (uint16_t)decision_bit(s);
    }
    const __m512i sends = _mm512_loadu_si512(sent), sends_not = sends ^ _mm512_set1_epi8(1);
    const __m512i to_low = _mm512_loadu_si512(sources), to_high = _mm512_loadu_si512(sources + 32);
    __m512i low = _mm512_loadu_si512(metrics), high = _mm512_loadu_si512(metrics + 32);
    for (int t = 0; t < steps;) {
        const int end = steps - t < RECENTRE_STEPS ? steps : t + RECENTRE_STEPS;
        for (; t < end; t++, pairs += 2) {
            int16_t pair;
            memcpy(&pair, pairs, sizeof pair);
            const __m512i same = _mm512_maddubs_epi16(sends, _mm512_set1_epi16(pair));
            const __m512i other = _mm512_maddubs_epi16(sends_not, _mm512_set1_epi16(pair));
            const __m512i a = _mm512_add_epi16(low, same), b = _mm512_add_epi16(high, other);
            const __m512i c = _mm512_add_epi16(low, other), d = _mm512_add_epi16(high, same);
            const __m512i even = _mm512_max_epi16(a, b), odd = _mm512_max_epi16(c, d);
            decisions[t] =
                _mm512_kunpackd(_mm512_cmpgt_epi16_mask(d, c), _mm512_cmpgt_epi16_mask(b, a));
            low = _mm512_permutex2var_epi16(even, to_low, odd);
            high = _mm512_permutex2var_epi16(even, to_high, odd);
        }
        const __m512i centre = _mm512_broadcastw_epi16(_mm512_castsi512_si128(low));
        low = _mm512_sub_epi16(low, centre);
        high = _mm512_sub_epi16(high, centre);
    }
    _mm512_storeu_si512(metrics, low);
    _mm512_storeu_si512(metrics + 32, high);
}

void use_avx512_trellis(trellis_kernels *table)
{
    table->quantise = quantise;
    table->viterbi = viterbi;
}
