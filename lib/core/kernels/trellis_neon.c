/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The trellis with NEON on 64-bit Arm: the 64 metrics are eight vectors. */
#include "trellis.h"

#include <arm_neon.h>
#include <stddef.h>

/* NaN passes through the clipping, and converts to zero. */
static int16x4_t rounded(const float *soft, float scale)
{
    const float32x4_t scaled = vmulq_n_f32(vld1q_f32(soft), scale);
    return vmovn_s32(
        vcvtnq_s32_f32(vminq_f32(vmaxq_f32(scaled, vdupq_n_f32(-127)), vdupq_n_f32(127))));
}

static void quantise(int8_t *out, const float *soft, float scale, int count)
{
    int at = 0;
    for (; at + 8 <= count; at += 8)
        vst1_s8(out + at,
                vmovn_s16(vcombine_s16(rounded(soft + at, scale), rounded(soft + at + 4, scale))));
    portable_trellis.quantise(out + at, soft + at, scale, count - at);
}

/* One bit for each lane of all ones in eight vectors. */
static uint64_t mask_of(const uint16x8_t *flags)
{
    const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t bits[4];
    for (ptrdiff_t i = 0; i < 4; i++)
        bits[i] = vcombine_u8(vmovn_u16(flags[2 * i]), vmovn_u16(flags[2 * i + 1])) & weights;
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

static void viterbi(const int8_t *pairs, int steps, int16_t metrics[STATES], uint64_t *decisions)
{
    int16_t sends_g1[STATES / 2], sends_g2[STATES / 2];
    for (int i = 0; i < STATES / 2; i++) {
        sends_g1[i] = (int16_t)(sent_pair(i) & 1);
        sends_g2[i] = (int16_t)(sent_pair(i) >> 8);
    }
    int16x8_t now[8];
    for (ptrdiff_t v = 0; v < 8; v++)
        now[v] = vld1q_s16(metrics + 8 * v);
    for (int t = 0; t < steps;) {
        const int end = steps - t < RECENTRE_STEPS ? steps : t + RECENTRE_STEPS;
        for (; t < end; t++, pairs += 2) {
            int16x8_t next[8];
            uint16x8_t flags[8];
            for (ptrdiff_t v = 0; v < 4; v++) {
                const int16x8_t same = vmulq_n_s16(vld1q_s16(sends_g1 + 8 * v), pairs[0]) +
                                       vmulq_n_s16(vld1q_s16(sends_g2 + 8 * v), pairs[1]);
                const int16x8_t other = vdupq_n_s16((int16_t)(pairs[0] + pairs[1])) - same;
                const int16x8_t a = now[v] + same, b = now[v + 4] + other;
                const int16x8_t c = now[v] + other, d = now[v + 4] + same;
                flags[v] = vcgtq_s16(b, a);
                flags[v + 4] = vcgtq_s16(d, c);
                next[2 * v] = vzip1q_s16(vmaxq_s16(a, b), vmaxq_s16(c, d));
                next[2 * v + 1] = vzip2q_s16(vmaxq_s16(a, b), vmaxq_s16(c, d));
            }
            decisions[t] = mask_of(flags);
            for (int v = 0; v < 8; v++)
                now[v] = next[v];
        }
        const int16x8_t centre = vdupq_laneq_s16(now[0], 0);
        for (int v = 0; v < 8; v++)
            now[v] -= centre;
    }
    for (ptrdiff_t v = 0; v < 8; v++)
        vst1q_s16(metrics + 8 * v, now[v]);
}

void use_neon_trellis(trellis_kernels *table)
{
    table->quantise = quantise;
    table->viterbi = viterbi;
}
