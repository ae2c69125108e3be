/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "reliability.h"

#include "code/interleave.h"

#include <float.h>

/* The first bit of a symbol becomes its lowest, and later ones stay above its m. */
static void unpack_symbols(const uint8_t *packed, int n, int m, symbol_t *symbols)
{
    for (int j = 0, bit = 0; j < n; j++, bit += m) {
        const uint8_t *const from = packed + bit / 8;
        symbols[j] = (symbol_t)((from[0] | from[1] << 8 | (WIDE ? from[2] << 16 : 0)) >> bit % 8);
    }
}

static void order_wide_bits(const softrs_code *code, int n, symbol_t *symbols)
{
    const int m = code->m;
    for (int j = 0; code->options.lsb_first && j < n; j++)
        symbols[j] &= (symbol_t)((1 << m) - 1);
    for (int j = 0; !code->options.lsb_first && j < n; j++)
        symbols[j] = (symbol_t)reversed_bits(symbols[j], m);
}

int slice(const softrs_code *code, const float *soft, int n, symbol_t *symbols)
{
    _Alignas(BLOCK) uint8_t packed[PADDED_LENGTH * SYMBOL_BYTES];
    const int m = code->m;
    const int silent = code->run.pack_signs(soft, n * m, packed);
    if (WIDE || m < 8) {
        memset(packed + (n * m + 7) / 8, 0, SYMBOL_BYTES);
        unpack_symbols(packed, n, m, symbols);
    }
    if (WIDE)
        order_wide_bits(code, n, symbols);
    else
        code->run.map((uint8_t *)symbols, m < 8 ? (uint8_t *)symbols : packed, code->sign_order, n);
    return silent;
}

/* Counting ranks is quadratic, but has no jump to mispredict. Zeros pad the values to 16s. */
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

/* A value with this many times the median's power is left out, or it would swamp the moments. */
static const double OUTLIER_POWER = 16;

/*
 * The range of the signal's estimated share of the power. No code works below the least, and the
 * most keeps the gain finite.
 */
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

void bit_reliabilities(const softrs_code *code, const float *soft, int n, double gain, float *eta)
{
    const int m = code->m;
    float weakest[MAX_N];
    code->run.eta(soft, n, m, root_of_scale(gain), weakest, eta);
    for (ptrdiff_t j = 0; j < n; j++)
        if (weakest[j] == 0 || isinf(weakest[j]))
            eta[j] = silent_bits(soft + j * m, m) == m ? ETA_OF_SILENCE : weakest[j];
}

/* For n <= MAX_N symbols of one word, which lie `interleave` apart in all three buffers. */
static void rate_symbols(const softrs_code *code, const float *soft, int n, double sigma,
                         symbol_t *symbols, float *eta)
{
    const size_t depth = (size_t)code->interleave;
    float buffer[MAX_BITS], own_eta[MAX_N];
    symbol_t own_symbols[PADDED_N];
    const float *const bits =
        word_of(soft, 0, code->interleave, n, sizeof(float) * (size_t)code->m, buffer);
    slice(code, bits, n, own_symbols);
    const double gain = sigma > 0 ? 2 / (sigma * sigma) : estimate_gain(bits, n * code->m);
    bit_reliabilities(code, bits, n, gain, own_eta);
    copy_strided(symbols, depth, own_symbols, 1, (size_t)n, SYMBOL_BYTES);
    copy_strided(eta, depth, own_eta, 1, (size_t)n, sizeof(float));
}

/* A word of more than MAX_N symbols goes in equal parts. */
softrs_status softrs_reliability(const softrs_code *code, const float *soft, double sigma,
                                 symbol_t *symbols, float *eta, softrs_error *error)
{
    const softrs_status status = check_width(code_is_wide(code), "softrs_reliability", error);
    if (status)
        return status;
    if (sigma != 0 && !(sigma >= 1e-100 && sigma <= 1e100))
        return REFUSE(error, SOFTRS_INVALID,
                      "sigma = %g must be from 1e-100 to 1e100; leave it out to estimate the noise",
                      sigma);
    const int parts = (code->n + MAX_N - 1) / MAX_N;
    for (int word = 0; word < code->interleave; word++)
        for (int part = 0; part < parts; part++) {
            const int from = part * code->n / parts, to = (part + 1) * code->n / parts;
            const ptrdiff_t at = (ptrdiff_t)from * code->interleave + word;
            rate_symbols(code, soft + at * code->m, to - from, sigma, symbols + at, eta + at);
        }
    return SOFTRS_OK;
}
