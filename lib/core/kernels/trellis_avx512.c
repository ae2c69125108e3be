/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trellis with AVX-512: the 64 metrics are two vectors. */
#include "trellis.h"

#include <immintrin.h>
#include <stdbool.h>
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

typedef struct wiring {
    __m512i sends, sends_not, to_low, to_high;
} wiring;

typedef struct survivors {
    __m512i low, high;
} survivors;

static wiring make_wiring(void)
{
    uint16_t sent[STATES / 2], sources[STATES];
    for (int s = 0; s < STATES; s++) {
        sent[s / 2] = sent_pair(s / 2);
        sources[s] = (uint16_t)decision_bit(s);
    }
    const __m512i sends = _mm512_loadu_si512(sent);
    return (wiring){sends, sends ^ _mm512_set1_epi8(1), _mm512_loadu_si512(sources),
                    _mm512_loadu_si512(sources + 32)};
}

static inline survivors step(const wiring *w, survivors m, const int8_t *pairs, uint64_t *decisions)
{
    int16_t pair;
    memcpy(&pair, pairs, sizeof pair);
    const __m512i same = _mm512_maddubs_epi16(w->sends, _mm512_set1_epi16(pair));
    const __m512i other = _mm512_maddubs_epi16(w->sends_not, _mm512_set1_epi16(pair));
    const __m512i a = _mm512_add_epi16(m.low, same), b = _mm512_add_epi16(m.high, other);
    const __m512i c = _mm512_add_epi16(m.low, other), d = _mm512_add_epi16(m.high, same);
    const __m512i even = _mm512_max_epi16(a, b), odd = _mm512_max_epi16(c, d);
    *decisions = _mm512_kunpackd(_mm512_cmpgt_epi16_mask(d, c), _mm512_cmpgt_epi16_mask(b, a));
    return (survivors){_mm512_permutex2var_epi16(even, w->to_low, odd),
                       _mm512_permutex2var_epi16(even, w->to_high, odd)};
}

static inline survivors recentred(survivors m)
{
    const __m512i centre = _mm512_broadcastw_epi16(_mm512_castsi512_si128(m.low));
    return (survivors){_mm512_sub_epi16(m.low, centre), _mm512_sub_epi16(m.high, centre)};
}

static survivors run(const wiring *w, survivors m, const int8_t *pairs, ptrdiff_t from,
                     ptrdiff_t to, uint64_t *decisions)
{
    for (ptrdiff_t t = from; t < to; t++) {
        m = step(w, m, pairs + 2 * t, decisions + t);
        if (t % RECENTRE_STEPS == 0)
            m = recentred(m);
    }
    return recentred(m);
}

/*
 * A step waits for the one before, which leaves the processor half idle. So the second half is run
 * beside the first, from a running start. Metrics soon forget where they began, and if these have
 * not by the middle, that half is left to be run again. Returns the steps that are done.
 */
static ptrdiff_t run_halves(const wiring *w, survivors *m, const int8_t *pairs, int steps,
                            uint64_t *decisions)
{
    /* The steps before the middle at which the second half starts. */
    enum { RUNNING_START = 160 };
    const ptrdiff_t half = steps / (2 * RECENTRE_STEPS) * RECENTRE_STEPS;
    if (half < 2 * RUNNING_START)
        return 0;
    const survivors guess = run(w, *m, pairs, half - RUNNING_START, half, decisions);
    survivors first = *m, second = guess;
    for (ptrdiff_t t = 0; t < half;) {
        for (const ptrdiff_t end = t + RECENTRE_STEPS; t < end; t++) {
            first = step(w, first, pairs + 2 * t, decisions + t);
            second = step(w, second, pairs + 2 * (half + t), decisions + half + t);
        }
        first = recentred(first);
        second = recentred(second);
    }
    const bool met = !(_mm512_cmpneq_epi16_mask(first.low, guess.low) |
                       _mm512_cmpneq_epi16_mask(first.high, guess.high));
    *m = met ? second : first;
    return met ? 2 * half : half;
}

static void viterbi(const int8_t *pairs, int steps, int16_t metrics[STATES], uint64_t *decisions)
{
    const wiring w = make_wiring();
    survivors m = {_mm512_loadu_si512(metrics), _mm512_loadu_si512(metrics + 32)};
    const ptrdiff_t done = run_halves(&w, &m, pairs, steps, decisions);
    m = steps ? run(&w, m, pairs, done, steps, decisions) : m;
    _mm512_storeu_si512(metrics, m.low);
    _mm512_storeu_si512(metrics + 32, m.high);
}

/* ---- The quick pass ---- */

typedef uint16_t lanes __attribute__((vector_size(64)));
enum { PARTS_AT_ONCE = 4 };

static inline lanes larger(lanes a, lanes b)
{
    return (lanes)_mm512_max_epi16((__m512i)a, (__m512i)b);
}

static inline lanes exchanged(lanes given, int bit)
{
    const __m512i v = (__m512i)given;
    return (lanes)(bit == 0   ? _mm512_rol_epi32(v, 16)
                   : bit == 1 ? _mm512_shuffle_epi32(v, _MM_PERM_CDAB)
                   : bit == 2 ? _mm512_shuffle_epi32(v, _MM_PERM_BADC)
                   : bit == 3 ? _mm512_permutex_epi64(v, 0x4e)
                              : _mm512_shuffle_i64x2(v, v, 0x4e));
}

static inline lanes first_lane(lanes v)
{
    return (lanes)_mm512_broadcastw_epi16(_mm512_castsi512_si128((__m512i)v));
}

static inline lanes branch(lanes g1, lanes g2, const int8_t *values)
{
    int16_t pair;
    memcpy(&pair, values, sizeof pair);
    return (lanes)_mm512_maddubs_epi16((__m512i)((g1 & STATES) | (g2 & STATES << 8)),
                                       _mm512_set1_epi16(pair));
}

#include "quick_loops.h"

void use_avx512_trellis(trellis_kernels *table)
{
    table->quantise = quantise;
    table->viterbi = viterbi;
    table->coarsen = coarsen;
    table->quick_viterbi = quick_viterbi;
}
