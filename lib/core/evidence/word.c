/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "word.h"

#include "reliability.h"

#include <string.h>

static void begin(received_word *word)
{
    word->soft = word->likelihoods = NULL;
    word->erasures = NULL;
    word->has_eta = word->blank = false;
    word->ranked = UNRANKED;
    word->level_scale = 0;
    word->bits.count = 0;
}

/* Silence slices to zeros, which are a codeword. It must not pass for a message. */
static bool sliced_from_silence(const received_word *word)
{
    const softrs_code *const code = word->code;
    int silent = 0;
    for (int j = 0; j < code->n; j++)
        silent += (word->eta[j] == 0) & (word->symbols[j] == 0);
    return silent > code->r && silent >= code->n - code->r / 2;
}

void word_from_bits(received_word *word, const float *soft)
{
    const softrs_code *const code = word->code;
    begin(word);
    word->soft = soft;
    word->blank = slice(code, soft, word->symbols) > code->r * code->m;
    code_syndrome(code, word->symbols, word->syndrome);
}

void word_from_symbols(received_word *word, const uint8_t *symbols, const float *eta,
                       const uint8_t *erasures)
{
    const int n = word->code->n;
    begin(word);
    memcpy(word->symbols, symbols, (size_t)n);
    word->erasures = erasures;
    if (eta) {
        word->has_eta = true;
        for (int j = 0; j < n; j++)
            word->eta[j] = fabsf(eta[j]) > 0 ? eta[j] : 0;
        word->blank = sliced_from_silence(word);
    }
    if (erasures) {
        int erased = 0;
        for (int j = 0; j < n; j++)
            erased += erasures[j] != 0;
        word->blank |= erased > word->code->r;
    }
    code_syndrome(word->code, word->symbols, word->syndrome);
}

void word_from_likelihoods(received_word *word, const float *likelihoods, size_t stride,
                           bool logarithms)
{
    const softrs_code *const code = word->code;
    begin(word);
    word->likelihoods = likelihoods;
    word->likelihood_stride = stride;
    word->logarithms = logarithms;
    word->has_eta = true;
    for (int j = 0; j < code->n; j++) {
        float probabilities[256];
        word_probabilities(word, j, probabilities);
        word->symbols[j] = likeliest_symbol(probabilities, code->gf.size, &word->eta[j]);
    }
    word->blank = sliced_from_silence(word);
    code_syndrome(code, word->symbols, word->syndrome);
}

/* A stable radix sort, so ties go to the earlier position. Erasures come before everything. */
static void sort_positions(received_word *word)
{
    const int n = word->code->n;
    uint32_t keys[MAX_N];
    uint16_t starts[4][256] = {{0}};
    for (int j = 0; j < n; j++) {
        uint32_t bits;
        memcpy(&bits, &word->eta[j], sizeof bits);
        keys[j] = bits >> 31 ? ~bits : bits | 1U << 31;
        if (word->erasures && word->erasures[j]) {
            keys[j] = 0;
            word->eta[j] = 0;
        }
        for (int digit = 0; digit < 4; digit++)
            starts[digit][keys[j] >> 8 * digit & 255]++;
        word->order[j] = (uint8_t)j;
    }
    uint16_t sums[4] = {0};
    for (int value = 0; value < 256; value++)
        for (int digit = 0; digit < 4; digit++) {
            const uint16_t count = starts[digit][value];
            starts[digit][value] = sums[digit];
            sums[digit] += count;
        }
    uint8_t other[MAX_N] = {0};
    for (int digit = 0; digit < 4; digit++) {
        const uint8_t *const from = digit % 2 ? other : word->order;
        uint8_t *const to = digit % 2 ? word->order : other;
        for (int j = 0; j < n; j++)
            to[starts[digit][keys[from[j]] >> 8 * digit & 255]++] = from[j];
    }
}

void word_rank(received_word *word, ranking wanted)
{
    const softrs_code *const code = word->code;
    if (!word->soft)
        wanted = BY_ETA;
    if (word->ranked >= wanted)
        return;
    word->ranked = wanted;
    if (wanted == BY_WEAKEST_BIT) {
        for (ptrdiff_t j = 0; j < code->n; j++)
            word->eta[j] = weakest_bit(word->soft + j * code->m, code->m);
    } else if (word->soft) {
        word->gain = estimate_gain(word->soft, code->n * code->m);
        bit_reliabilities(code, word->soft, word->gain, word->eta);
    } else if (!word->has_eta) {
        for (int j = 0; j < code->n; j++)
            word->eta[j] = 1;
    }
    sort_positions(word);
}

static uint8_t level_of(double scaled)
{
    const double positive = scaled > 0 ? scaled : 0;
    return (uint8_t)(int)(positive < TOP_LEVEL ? positive : TOP_LEVEL);
}

/* The half step keeps the median, and inputs of a few distinct values, off the edges of levels. */
static double scale_to_levels(const float *values, int count)
{
    return (TYPICAL_LEVEL + 0.47) / typical_magnitude(values, count);
}

void word_level_bits(received_word *word)
{
    if (word->level_scale > 0)
        return;
    const int count = word->code->n * word->code->m;
    const float *const soft = word->soft;
    const double scale = scale_to_levels(soft, count);
    for (int i = 0; i < count; i++)
        word->levels[i] = level_of(fabsf(soft[i]) * scale);
    word->level_scale = scale;
}

const bit_order *word_order_bits(received_word *word)
{
    word_level_bits(word);
    if (word->bits.count == 0)
        order_bits(&word->bits, word->code, word->levels);
    return &word->bits;
}

void word_level_symbols(const received_word *word, uint8_t *levels)
{
    const double scale = scale_to_levels(word->eta, word->code->n);
    for (int j = 0; j < word->code->n; j++)
        levels[j] = level_of(word->eta[j] * scale);
}

void word_probabilities(const received_word *word, int position, float *probabilities)
{
    const softrs_code *const code = word->code;
    const int size = code->gf.size;
    if (word->likelihoods) {
        normalise_likelihoods(word->likelihoods + (size_t)position * word->likelihood_stride, size,
                              word->logarithms, probabilities);
    } else if (word->soft) {
        bit_probabilities(code, word->soft + (ptrdiff_t)position * code->m, word->gain,
                          probabilities);
    } else {
        /* With one close rival, eta is twice the best symbol's log-odds. The rival is unknown. */
        const bool erased = word->erasures && word->erasures[position];
        const float wrong = 1 / (1 + expf(fmaxf(word->eta[position], 0) / 2));
        for (int value = 0; value < size; value++)
            probabilities[value] = erased ? 1 / (float)size : wrong / (float)(size - 1);
        if (!erased)
            probabilities[word->symbols[position]] = 1 - wrong;
    }
}
