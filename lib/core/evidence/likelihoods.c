/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "likelihoods.h"

#include "quick_math.h"

#include <float.h>

/* Finite input gives finite output. */
static float narrow(double value)
{
    return value > FLT_MAX && isfinite(value) ? FLT_MAX : (float)value;
}

void bit_probabilities(const softrs_code *code, const float *soft, double gain,
                       float *probabilities)
{
    probabilities[0] = 1;
    for (int bit = 0; bit < code->m; bit++) {
        const float value = soft[symbol_bit(code, bit)];
        const float wrong = 1 / (1 + expf(narrow(gain * magnitude(value))));
        const float one = value > 0 ? 1 - wrong : wrong, zero = value > 0 ? wrong : 1 - wrong;
        for (int low = 0; low < 1 << bit; low++) {
            probabilities[(1 << bit) + low] = probabilities[low] * one;
            probabilities[low] *= zero;
        }
    }
}

void normalise_likelihoods(const float *likelihoods, int count, bool logarithms,
                           float *probabilities)
{
    const float impossible = logarithms ? -INFINITY : 0;
    float top = impossible;
    for (int i = 0; i < count; i++)
        top = likelihoods[i] > top ? likelihoods[i] : top;
    float sum = 0;
    for (int i = 0; i < count; i++) {
        const float value = likelihoods[i] > impossible ? likelihoods[i] : impossible;
        if (value == top)
            probabilities[i] = 1;
        else
            probabilities[i] = logarithms ? expf(value - top) : value / top;
        sum += probabilities[i];
    }
    for (int i = 0; i < count; i++)
        probabilities[i] /= sum;
}

/* The log-odds, in nats, against a value of likelihood 0: about the most that a float can tell. */
static const float SUREST_VALUE = 100;

bool bits_of_likelihoods(const softrs_code *code, const float *likelihoods, bool logarithms,
                         uint8_t best, float *soft)
{
    const float impossible = logarithms ? -INFINITY : 0;
    float by_change[256] = {0}, rivals[8], runner_up = impossible, neighbour = impossible;
    for (int change = 0; change < code->gf.size; change++)
        by_change[change] =
            likelihoods[best ^ change] > impossible ? likelihoods[best ^ change] : impossible;
    const float top = by_change[0];
    for (int bit = 0; bit < code->m; bit++)
        neighbour = fmaxf(neighbour, by_change[1 << bit]);
    for (int done = 0; done < code->m; done++) {
        const int bit = code->m - 1 - done;
        float rival = impossible;
        for (int low = 0; low < 1 << bit; low++) {
            const float other = by_change[(1 << bit) + low];
            rival = other > rival ? other : rival;
            by_change[low] = other > by_change[low] ? other : by_change[low];
        }
        rivals[bit] = rival;
        runner_up = fmaxf(runner_up, rival);
    }
    for (int bit = 0; bit < code->m; bit++) {
        const float odds = logarithms ? top - rivals[bit] : logf(top / rivals[bit]);
        const float sure = odds > 0 ? (isinf(odds) ? SUREST_VALUE : odds) : 0;
        soft[symbol_bit(code, bit)] = best >> bit & 1 ? sure : -sure;
    }
    return neighbour == runner_up;
}

symbol_t likeliest_symbol(const float *probabilities, int count, float *eta)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        best = probabilities[i] > probabilities[best] ? i : best;
    double second = FLT_TRUE_MIN, others = 0;
    for (int i = 0; i < count; i++)
        if (i != best) {
            second = probabilities[i] > second ? probabilities[i] : second;
            others += probabilities[i];
        }
    const double first = probabilities[best];
    others = fmax(others, second);
    *eta = first > second ? (float)log(first / others * (first + others - second) / second) : 0;
    return (uint8_t)best;
}
