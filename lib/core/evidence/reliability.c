/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "reliability.h"

#include "code/interleave.h"

#include <float.h>

int slice(const softrs_code *code, const float *soft, symbol_t *symbols)
{
    _Alignas(BLOCK) uint8_t packed[PADDED_N];
    const int m = code->m;
    const int silent = code->run.pack_signs(soft, code->n * m, packed);
    if (m < 8) {
        packed[(code->n * m + 7) / 8] = 0;
        for (int j = 0; j < code->n; j++) {
            const int bit = j * m;
            symbols[j] = (symbol_t)((packed[bit / 8] | packed[bit / 8 + 1] << 8) >> bit % 8);
        }
    }
    code->run.map(symbols, m < 8 ? symbols : packed, code->sign_order, code->n);
    return silent;
}

/* Counting ranks is quadratic, but has no branch to mispredict. Zeros pad the values to 16s. */
static float median_of(const float *positive, int count)
{
    typedef float floats __attribute__((vector_size(16)));
    typedef int32_t counts __attribute__((vector_size(16)));
    enum { VECTORS = 4, LANES = 4 };
    counts best = {0}; /* positive floats are in the order of their bits */
    for (int first = 0; first < count; first += VECTORS * LANES) {
        floats own[VECTORS];
        counts below[VECTORS] = {{0}};
        memcpy(own, positive + first, sizeof own);
        for (int j = 0; j < count; j++)
#pragma GCC unroll 4
            for (int v = 0; v < VECTORS; v++)
                below[v] -= own[v] > positive[j];
#pragma GCC unroll 4
        for (int v = 0; v < VECTORS; v++) {
            const counts better = (below[v] <= count / 2) & ((counts)own[v] > best);
            best = ((counts)own[v] & better) | (best & ~better);
        }
    }
    const floats each = (floats)best;
    return fmaxf(fmaxf(each[0], each[1]), fmaxf(each[2], each[3]));
}

double typical_magnitude(const float *values, int count)
{
    /* A sample spread over the word; if that finds too few, a second pass looks at every value. */
    enum { SAMPLE = 64, FEW = 16 };
    float sample[SAMPLE] = {0};
    int taken = 0;
    for (int stride = (count / SAMPLE) | 1; taken < FEW && stride; stride = stride > 1) {
        taken = 0;
        for (int i = 0; i < count && taken < SAMPLE; i += stride)
            if (fabsf(values[i]) > 0 && fabsf(values[i]) <= FLT_MAX)
                sample[taken++] = fabsf(values[i]);
    }
    return taken ? median_of(sample, taken) : 1;
}

/* Values past four times the median are left out, as they would swamp the fourth moment. */
static const double OUTLIER_POWER = 16;

/* The signal's share of the power: no code works below the first; the second keeps gains finite. */
static const double LEAST_SIGNAL = 0.25, MOST_SIGNAL = 0.9999;

double estimate_gain(const float *soft, int count)
{
    const double unit = 1 / typical_magnitude(soft, count);
    double second = 0, fourth = 0;
    int used = 0;
    for (int i = 0; i < count; i++) {
        const double scaled = soft[i] * unit;
        const bool usable = scaled * scaled > 0 && scaled * scaled < OUTLIER_POWER;
        const double square = usable ? scaled * scaled : 0;
        second += square;
        fourth += square * square;
        used += usable;
    }
    if (!used)
        return 1;
    second /= used;
    fourth /= used;
    const double share = sqrt(fmax((3 - fourth / (second * second)) / 2, 0));
    const double signal = second * fmin(fmax(share, LEAST_SIGNAL), MOST_SIGNAL);
    return 2 * sqrt(signal) / (second - signal) * unit;
}

/* Finite input gives finite output. */
static float narrow(double value)
{
    return value > FLT_MAX && isfinite(value) ? FLT_MAX : (float)value;
}

void bit_reliabilities(const softrs_code *code, const float *soft, double gain, float *eta)
{
    const int n = code->n, m = code->m;
    float weakest[MAX_N];
    code->run.eta(soft, n, m, root_of_scale(gain), weakest, eta);
    for (ptrdiff_t j = 0; j < n; j++)
        if (weakest[j] == 0 || isinf(weakest[j]))
            eta[j] = silent_bits(soft + j * m, m) == m ? ETA_OF_SILENCE : weakest[j];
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

/* In nats: what a float's probability can tell. A value of likelihood 0 is no worse than this. */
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

softrs_status softrs_reliability(const softrs_code *code, const float *soft, double sigma,
                                 symbol_t *symbols, float *eta, softrs_error *error)
{
    if (sigma != 0 && !(sigma >= 1e-100 && sigma <= 1e100))
        return REFUSE(error, SOFTRS_INVALID,
                      "sigma = %g must be from 1e-100 to 1e100; leave it out to estimate the noise",
                      sigma);
    const size_t depth = (size_t)code->interleave, n = (size_t)code->n;
    for (int word = 0; word < code->interleave; word++) {
        float buffer[MAX_BITS], own_eta[MAX_N];
        symbol_t own_symbols[PADDED_N];
        const float *const bits =
            word_of(soft, word, code->interleave, code->n, sizeof(float) * (size_t)code->m, buffer);
        slice(code, bits, own_symbols);
        const double gain =
            sigma > 0 ? 2 / (sigma * sigma) : estimate_gain(bits, code->n * code->m);
        bit_reliabilities(code, bits, gain, own_eta);
        copy_strided(symbols + word, depth, own_symbols, 1, n, 1);
        copy_strided(eta + word, depth, own_eta, 1, n, sizeof(float));
    }
    return SOFTRS_OK;
}
