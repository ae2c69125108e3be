/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The plain versions, which define what the trellis kernels compute. */
#include "trellis.h"

#include <string.h>

static void quantise(int8_t *out, const float *soft, float scale, int count)
{
    const float rounder = 0x1.8p23F; /* a sum this large has no bits left for a fraction */
    for (int i = 0; i < count; i++) {
        const float scaled = soft[i] * scale;
        const float clipped = scaled >= 127 ? 127 : scaled > -127 ? scaled : scaled < 0 ? -127 : 0;
        const float shifted = clipped + rounder;
        out[i] = (int8_t)(shifted - rounder);
    }
}

/* Eight flags of 0 or 1, as eight bits with the first lowest. */
static uint64_t pack_flags(const uint8_t *flags)
{
    uint64_t word = 0;
    for (int i = 0; i < 8; i++)
        word |= (uint64_t)flags[i] << 8 * i;
    return word * 0x0102040810204080 >> 56;
}

static void viterbi(const int8_t *pairs, int steps, int16_t metrics[STATES], uint64_t *decisions)
{
    enum { HALF = STATES / 2 };
    int16_t sends_g1[HALF], sends_g2[HALF], now[STATES];
    for (int i = 0; i < HALF; i++) {
        sends_g1[i] = (int16_t)(-(sent_pair(i) & 1));
        sends_g2[i] = (int16_t)(-(sent_pair(i) >> 8));
    }
    memcpy(now, metrics, sizeof now);
    for (int t = 0; t < steps; t++, pairs += 2) {
        int16_t next[STATES];
        uint8_t flags[STATES];
        for (int i = 0; i < HALF; i++) {
            const int16_t same = (int16_t)((pairs[0] & sends_g1[i]) + (pairs[1] & sends_g2[i]));
            const int16_t other = (int16_t)(pairs[0] + pairs[1] - same);
            const int16_t a = (int16_t)(now[i] + same), b = (int16_t)(now[i + HALF] + other);
            const int16_t c = (int16_t)(now[i] + other), d = (int16_t)(now[i + HALF] + same);
            next[2 * i] = (int16_t)(b > a ? b : a);
            next[2 * i + 1] = (int16_t)(d > c ? d : c);
            flags[i] = b > a;
            flags[i + HALF] = d > c;
        }
        for (int s = 0; s < STATES; s++)
            now[s] = (int16_t)(next[s] - next[0]);
        decisions[t] = 0;
        for (int at = 0; at < STATES; at += 8)
            decisions[t] |= pack_flags(flags + at) << at;
    }
    memcpy(metrics, now, sizeof now);
}

/* ---- The quick pass, which compilers turn into SSE2 or NEON ---- */

typedef uint16_t lanes __attribute__((vector_size(16)));
enum { PARTS_AT_ONCE = 1 };

static inline lanes larger(lanes a, lanes b)
{
    int16_t first[8], second[8];
    memcpy(first, &a, sizeof a);
    memcpy(second, &b, sizeof b);
#pragma GCC unroll 1
    for (int i = 0; i < 8; i++)
        first[i] = (int16_t)(first[i] > second[i] ? first[i] : second[i]);
    memcpy(&a, first, sizeof a);
    return a;
}

static inline lanes exchanged(lanes v, int bit)
{
    typedef uint32_t halves __attribute__((vector_size(16)));
    const halves h = (halves)v;
    return (lanes)(bit == 0   ? h << 16 | h >> 16
                   : bit == 1 ? (halves){h[1], h[0], h[3], h[2]}
                              : (halves){h[2], h[3], h[0], h[1]});
}

static inline lanes first_lane(lanes v)
{
    return (lanes){0} + v[0];
}

static inline lanes branch(lanes g1, lanes g2, const int8_t *pair)
{
    return (g1 & (uint16_t)(pair[0] * STATES)) + (g2 & (uint16_t)(pair[1] * STATES));
}

#include "quick_loops.h"

const trellis_kernels portable_trellis = {quantise, viterbi, coarsen, quick_viterbi};
