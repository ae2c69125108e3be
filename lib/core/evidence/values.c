/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "values.h"

#include "likelihoods.h"

#include <float.h>
#include <math.h>

/* Tone powers have chosen their symbols already, more finely than their costs can. */
static void decide_values(received_word *word)
{
    const softrs_code *const code = word->code;
    word->has_eta = true;
    for (int j = 0; j < code->n; j++) {
        float probabilities[256] = {0};
        word_probabilities(word, j, probabilities);
        const uint8_t best = likeliest_symbol(probabilities, code->gf.size, &word->eta[j]);
        word->symbols[j] = word->from_powers ? word->symbols[j] : best;
        /* The likeliest is the first only if no other beats it, and at the mean only if all tie. */
        word_mark_silent(word, j,
                         word->symbols[j] == 0 && probabilities[0] * (float)code->gf.size <= 1);
    }
    word->blank = word->silent_count > code->r || word_sliced_from_silence(word);
    code_syndrome(code, word->symbols, word->syndrome);
}

void word_from_likelihoods(received_word *word, const float *likelihoods, size_t stride,
                           bool logarithms)
{
    word_begin(word);
    word->likelihoods = likelihoods;
    word->likelihood_stride = stride;
    word->logarithms = logarithms;
    decide_values(word);
}

void word_from_powers(received_word *word, const float *powers, size_t stride)
{
    word_begin(word);
    word->from_powers = word->has_costs = true;
    cost_tones(word->code, powers, stride, word->symbols, word->costs);
    decide_values(word);
}

/*
 * A symbol that was sent as bits, or as points of a constellation, is mostly mistaken in one bit. A
 * tone is mistaken for any other, and then its bits say little. So count the runners-up that differ
 * in one bit: past chance, a quarter of them must.
 */
bool word_find_bits(received_word *word)
{
    const softrs_code *const code = word->code;
    if (word->soft || !word->likelihoods)
        return word->soft;
    int neighbours = 0;
    for (ptrdiff_t j = 0; j < code->n; j++)
        neighbours += bits_of_likelihoods(
            code, word->likelihoods + (size_t)j * word->likelihood_stride, word->logarithms,
            word->symbols[j], word->bits_of_values + j * code->m);
    const double by_chance = (double)code->m / (code->gf.size - 1);
    if (neighbours > code->n * (by_chance + (1 - by_chance) / 4))
        word->soft = word->bits_of_values;
    return word->soft;
}

void word_cost_values(received_word *word)
{
    const softrs_code *const code = word->code;
    for (int j = 0; !word->has_costs && j < code->n; j++)
        cost_likelihoods(word->likelihoods + (size_t)j * word->likelihood_stride, code->gf.size,
                         word->logarithms, word->costs + (j << code->m));
    word->has_costs = true;
}

void word_probabilities(const received_word *word, int position, float *probabilities)
{
    const softrs_code *const code = word->code;
    const int size = code->gf.size;
    if (word->likelihoods) {
        normalise_likelihoods(word->likelihoods + (size_t)position * word->likelihood_stride, size,
                              word->logarithms, probabilities);
    } else if (word->from_powers) {
        chances_of_costs(word_costs_at(word, position), size, probabilities);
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

double word_odds_against(const received_word *word, int position, unsigned change)
{
    float probabilities[256];
    word_probabilities(word, position, probabilities);
    const uint8_t hard = word->symbols[position];
    return log(probabilities[hard] / (double)fmaxf(probabilities[hard ^ change], FLT_TRUE_MIN));
}
