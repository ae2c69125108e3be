/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The kernels of FSK's sequence detector: the trellis of score_loops.h with eight states, passed
 * forwards and backwards. A branch of the trellis is four bits with the newest lowest, and a lane
 * of a vector is its last three. Each step decides the second oldest bit.
 */
#pragma once

#include "vectors.h"

#define FROM_LOW(v) PICK(v, 0, 0, 1, 1, 2, 2, 3, 3)
#define FROM_HIGH(v) PICK(v, 4, 4, 5, 5, 6, 6, 7, 7)
#define EVEN(v) PICK(v, 0, 2, 4, 6, 0, 2, 4, 6)
#define ODD(v) PICK(v, 1, 3, 5, 7, 1, 3, 5, 7)

typedef struct lanes {
    eight metric, re, im;
} lanes;

INLINE lanes load_survivors(const survivors *s)
{
    return (lanes){load_eight(s->metric), load_eight(s->re), load_eight(s->im)};
}

INLINE void store_survivors(survivors *s, lanes v)
{
    store_eight(s->metric, v.metric);
    store_eight(s->re, v.re);
    store_eight(s->im, v.im);
}

static void forward_pass(const step_shapes *shapes, float forgetting, const iq *samples,
                         survivors *paths, detector_step *steps)
{
    const eight turn_re = forgetting * load_eight(shapes->turn_re),
                turn_im = forgetting * load_eight(shapes->turn_im);
    lanes now = load_survivors(paths);
    now.metric -= now.metric[0];
    for (detector_step *step = steps; step < steps + BLOCK_SYMBOLS; step++, samples += SPS) {
        eight re = {0}, im = {0};
#pragma GCC unroll 4
        for (int n = 0; n < SPS; n++) {
            re = re + samples[n].re * load_eight(shapes->re[n]) -
                 samples[n].im * load_eight(shapes->im[n]);
            im = im + samples[n].re * load_eight(shapes->im[n]) +
                 samples[n].im * load_eight(shapes->re[n]);
        }
        store_survivors(&step->before, now);
        store_eight(step->re, re);
        store_eight(step->im, im);
        const lanes low = {FROM_LOW(now.metric), FROM_LOW(now.re) + re, FROM_LOW(now.im) + im};
        const lanes high = {FROM_HIGH(now.metric), FROM_HIGH(now.re) + re, FROM_HIGH(now.im) + im};
        const eight low_size = size_of_eight(low.re, low.im),
                    high_size = size_of_eight(high.re, high.im);
        const eight_ints from_high = high.metric + high_size > low.metric + low_size;
        memcpy(step->from_high, &from_high, sizeof from_high);
        re = either_of_eight(from_high, high.re, low.re);
        im = either_of_eight(from_high, high.im, low.im);
        now = (lanes){either_of_eight(from_high, high.metric + (1 - forgetting) * high_size,
                                      low.metric + (1 - forgetting) * low_size),
                      re * turn_re - im * turn_im, re * turn_im + im * turn_re};
    }
    store_survivors(paths, now);
}

INLINE void add_to_eye(eye *seen, iq correlation, iq reference)
{
    const float power = power_of(reference);
    if (!(power > 0))
        return;
    const iq aligned = times(correlation, conjugate(reference));
    seen->count++;
    seen->along += aligned.re / sqrtf(power);
    seen->across_squared += aligned.im * aligned.im / power;
}

static void backward_pass(const step_shapes *shapes, float forgetting, const detector_step *steps,
                          survivors *paths, int *state, decision *decisions, eye *seen)
{
    const eight turn_re = load_eight(shapes->turn_re), turn_im = load_eight(shapes->turn_im);
    lanes later = load_survivors(paths);
    later.metric -= later.metric[0];
    eye sums = {0};
    int at = *state;
    for (int k = BLOCK_SYMBOLS - 1; k >= 0; k--) {
        const detector_step *const step = steps + k;
        const lanes earlier = load_survivors(&step->before);
        const eight re = later.re * turn_re + later.im * turn_im + load_eight(step->re);
        const eight im = later.im * turn_re - later.re * turn_im + load_eight(step->im);

        const eight low = FROM_LOW(earlier.metric) +
                          size_of_eight(FROM_LOW(earlier.re) + re, FROM_LOW(earlier.im) + im);
        const eight high = FROM_HIGH(earlier.metric) +
                           size_of_eight(FROM_HIGH(earlier.re) + re, FROM_HIGH(earlier.im) + im);
        const eight whole = later.metric + either_of_eight(high > low, high, low);
        float best[8]; /* by the middle two bits of the trellis's branch */
        store_eight(best, either_of_eight(ODD(whole) > EVEN(whole), ODD(whole), EVEN(whole)));
        const int lane = at;
        at = lane / 2 + (step->from_high[lane] & 4);
        decisions[k] = (decision){larger(best[2], best[3]) - larger(best[0], best[1]),
                                  best[at & 3] - best[~at & 3], at & 2};
        if (k % 2 && seen) {
            const iq own = {step->re[lane], step->im[lane]};
            add_to_eye(&sums, own,
                       (iq){step->before.re[at] + re[lane] - own.re,
                            step->before.im[at] + im[lane] - own.im});
        }

        const eight size = size_of_eight(re, im), sum = later.metric + size,
                    kept = sum - forgetting * size;
        const eight_ints odd = ODD(sum) > EVEN(sum);
        later = (lanes){either_of_eight(odd, ODD(kept), EVEN(kept)),
                        forgetting * either_of_eight(odd, ODD(re), EVEN(re)),
                        forgetting * either_of_eight(odd, ODD(im), EVEN(im))};
    }
    store_survivors(paths, later);
    *state = at;
    if (seen)
        *seen = sums;
}
