/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Runs the BCJR algorithm on each code. Every soft bit here is the probability of a 1. */
#include "turbo.h"

#include "evidence/reliability.h"

/* The most rounds of both decoders, and the work of one round for each value. */
enum { MOST_ROUNDS = 24, WORK_A_VALUE = 110 };

/* The butterflies in one step of the trellis. */
enum { HALF = STATES / 2 };

/* The probability that the carrier's phase jumps by 180 degrees between two symbols. */
static const float SLIP_CHANCE = 3e-4F;

/* The least probability that a bit is wrong, and the least probability of a state. */
static const float SUREST = 1e-5F, FLOOR = 1e-12F;

/*
 * Decoding is done once the convolutional decoder expects at most this share of bits to be wrong.
 */
static const float AGREED = 1e-4F;

/* It is given up once a round lowers that error rate by less than this share of itself. */
static const float PROGRESS = 0.004F;

/* A frame that ends with a higher error rate than this is beyond the Reed-Solomon search too. */
static const float HOPELESS = 0.12F;

struct turbo {
    float *right;     /* the probability that each symbol's decision is right */
    float *prior;     /* of each bit, from the convolutional code */
    float *extrinsic; /* of each bit, from the channel and all other bits' priors */
    float *before;    /* that the last symbol's decision is right, from those so far */
    float (*forward)[STATES];
    float memory[];
};

turbo *turbo_create(int count)
{
    const size_t values = (size_t)count + 1;
    turbo *const t = allocate_zeros(1, sizeof *t + (4 + HALF + 1) * values * sizeof(float));
    if (t) {
        t->right = t->memory;
        t->prior = t->right + values;
        t->extrinsic = t->prior + values;
        t->before = t->extrinsic + values;
        t->forward = (float(*)[STATES])(t->before + values);
    }
    return t;
}

static float share_of(float a, float b)
{
    const float share = a / (a + b + FLOOR * FLOOR);
    return share < SUREST ? SUREST : share > 1 - SUREST ? 1 - SUREST : share;
}

/* The probability that two independent events both happen, or both do not. */
static float both_or_neither(float a, float b)
{
    return a * b + (1 - a) * (1 - b);
}

static float as_decided(const turbo_frame *in, int k, float of_one)
{
    return in->soft[k] > 0 ? of_one : 1 - of_one;
}

/* A bit is as decided if the symbols on its two sides are both right, or both wrong. */
static void decode_differences(turbo *t, const turbo_frame *in)
{
    float right = t->right[0];
    for (int k = 0; k < in->count; k++) {
        t->before[k] = both_or_neither(right, 1 - SLIP_CHANCE);
        right = both_or_neither(t->before[k], as_decided(in, k, t->prior[k]));
        right = share_of(right * t->right[k + 1], (1 - right) * (1 - t->right[k + 1]));
    }
    right = 0.5F;
    for (int k = in->count - 1; k >= 0; k--) {
        const float after = share_of(right * t->right[k + 1], (1 - right) * (1 - t->right[k + 1]));
        t->extrinsic[k] = as_decided(in, k, both_or_neither(t->before[k], after));
        right = both_or_neither(both_or_neither(after, as_decided(in, k, t->prior[k])),
                                1 - SLIP_CHANCE);
    }
}

static float sum_of(const float *values, int count)
{
    enum { LANES = 8 };
    float sums[LANES] = {0};
    for (int at = 0; at < count; at += LANES)
        for (int i = 0; i < LANES; i++)
            sums[i] += values[at + i];
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) +
           ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

static void normalise(float *chances)
{
    const float scale = 1 / sum_of(chances, STATES);
    for (int s = 0; s < STATES; s++)
        chances[s] = chances[s] * scale + FLOOR;
}

/*
 * What the step from state s into 2 s sends, in the order sent. Its three siblings follow from it.
 */
typedef struct butterflies {
    float sends[2][HALF];
    float same[HALF], other[HALF]; /* the chances of that pair, and of its complement */
} butterflies;

static void weigh_step(butterflies *b, float first, float second)
{
    for (int s = 0; s < HALF; s++) {
        const float x = fabsf(1 - b->sends[0][s] - first), y = fabsf(1 - b->sends[1][s] - second);
        b->same[s] = x * y;
        b->other[s] = (1 - x) * (1 - y);
    }
}

static void sweep_forward(turbo *t, const turbo_frame *in, butterflies *b)
{
    for (int s = 0; s < STATES; s++)
        t->forward[0][s] = s == 0 ? 1 : 0;
    for (ptrdiff_t k = 0; k < in->steps; k++) {
        const float *restrict const now = t->forward[k];
        float *restrict const next = t->forward[k + 1];
        weigh_step(b, t->extrinsic[in->places[2 * k]], t->extrinsic[in->places[2 * k + 1]]);
        for (ptrdiff_t s = 0; s < HALF; s++) {
            next[2 * s] = now[s] * b->same[s] + now[s + HALF] * b->other[s];
            next[2 * s + 1] = now[s] * b->other[s] + now[s + HALF] * b->same[s];
        }
        normalise(next);
    }
}

/* Renews the priors, and returns the share of bits that they expect to be wrong. */
static float sweep_backward(turbo *t, const turbo_frame *in, butterflies *b)
{
    float later[STATES] = {1}, error_rate = 0;
    for (ptrdiff_t k = in->steps - 1; k >= 0; k--) {
        const float *const now = t->forward[k];
        float even[HALF], odd[HALF], ones[2][HALF], zeros[2][HALF];
        weigh_step(b, t->extrinsic[in->places[2 * k]], t->extrinsic[in->places[2 * k + 1]]);
        for (ptrdiff_t s = 0; s < HALF; s++) {
            even[s] = later[2 * s];
            odd[s] = later[2 * s + 1];
        }
        for (int s = 0; s < HALF; s++) {
            const float same = b->same[s] * (now[s] * even[s] + now[s + HALF] * odd[s]);
            const float other = b->other[s] * (now[s] * odd[s] + now[s + HALF] * even[s]);
            for (int j = 0; j < 2; j++) {
                ones[j][s] = b->sends[j][s] * same + (1 - b->sends[j][s]) * other;
                zeros[j][s] = b->sends[j][s] * other + (1 - b->sends[j][s]) * same;
            }
            later[s] = b->same[s] * even[s] + b->other[s] * odd[s];
            later[s + HALF] = b->other[s] * even[s] + b->same[s] * odd[s];
        }
        normalise(later);
        for (int j = 0; j < 2; j++) {
            const int at = in->places[2 * k + j];
            t->prior[at] = share_of(sum_of(ones[j], HALF) * (1 - t->extrinsic[at]),
                                    sum_of(zeros[j], HALF) * t->extrinsic[at]);
            error_rate += t->prior[at] < 0.5F ? t->prior[at] : 1 - t->prior[at];
        }
    }
    return error_rate / (float)(2 * in->steps);
}

static void start(turbo *t, const turbo_frame *in, butterflies *b)
{
    /* The costs are about in nats already, and fading makes the estimated gain too low. */
    const double gain = fmax(estimate_gain(in->pair_costs, in->count + 1), 0.8), surest_ratio = 12;
    for (int k = 0; k <= in->count; k++)
        t->right[k] =
            1 / (1 + expf((float)-fmin(gain * magnitude(in->pair_costs[k]), surest_ratio)));
    for (int k = 0; k < in->count; k++)
        t->prior[k] = 0.5F + (0.5F - SUREST) * (float)in->known[k];
    for (int nth = 0; nth < 2; nth++)
        for (unsigned s = 0; s < HALF; s++) {
            const int generator = nth ^ in->code->g2_first;
            b->sends[nth][s] =
                (float)(output_of(2 * s, generator) ^ (generator && in->code->g2_inverted));
        }
}

bool decode_turbo(turbo *t, const turbo_frame *in, float *soft, work *spent)
{
    butterflies b;
    start(t, in, &b);
    float error_rate = 1, before = INFINITY;
    for (int round = 0;
         round < MOST_ROUNDS && error_rate > AGREED && error_rate < (1 - PROGRESS) * before;
         round++) {
        before = error_rate;
        decode_differences(t, in);
        sweep_forward(t, in, &b);
        error_rate = sweep_backward(t, in, &b);
        *spent += (work)WORK_A_VALUE * in->count;
    }
    if (error_rate > HOPELESS)
        return false;
    decode_differences(t, in);
    for (int k = 0; k < in->count; k++)
        soft[k] = logf(t->extrinsic[k] / (1 - t->extrinsic[k]));
    return true;
}
