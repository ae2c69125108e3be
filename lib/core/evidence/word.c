/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "word.h"

#include "reliability.h"

#include <string.h>

void word_begin(received_word *word)
{
    word->soft = word->likelihoods = NULL;
    word->erasures = NULL;
    word->has_eta = word->blank = word->from_powers = word->has_costs = false;
    word->silent_count = 0;
    word->ranked = UNRANKED;
    word->level_scale = 0;
    word->bits.count = 0;
}

/* With more bits missing than there are checks, several codewords fit all the rest. */
static bool too_many_silent_bits(const softrs_code *code, int silent)
{
    return silent > code->r * code->m;
}

/*
 * Marks the symbols whose eta is ETA_OF_SILENCE, and returns the least number of silent bits.
 * Silence slices to zeros, so a minus sign on any other eta shows that these are somebody's negated
 * costs.
 */
static int take_silence_from_eta(received_word *word, const float *eta)
{
    const int n = word->code->n;
    int minus = 0, zeros = 0;
    for (int j = 0; j < n; j++)
        minus += signbit(eta[j]) != 0;
    for (int j = 0; minus && j < n; j++) {
        word_mark_silent(word, j, eta[j] == 0 && signbit(eta[j]) && word->symbols[j] == 0);
        zeros += eta[j] == 0;
    }
    if (word->silent_count < minus)
        word->silent_count = 0;
    return word->silent_count ? zeros + word->silent_count * (word->code->m - 1) : 0;
}

bool word_sliced_from_silence(const received_word *word)
{
    const softrs_code *const code = word->code;
    int silent = 0;
    for (int j = 0; j < code->n; j++)
        silent += (word->eta[j] == 0) & (word->symbols[j] == 0);
    return silent > code->r && silent >= code->n - code->r / 2;
}

void word_from_bits(received_word *word, const float *soft, double gain)
{
    const softrs_code *const code = word->code;
    word_begin(word);
    word->soft = soft;
    word->gain = gain;
    const int silent = slice(code, soft, code->n, word->symbols);
    word->blank = too_many_silent_bits(code, silent);
    if (silent >= code->m && !word->blank)
        for (int j = 0; j < code->n; j++)
            word_mark_silent(word, j,
                             word->symbols[j] == 0 &&
                                 silent_bits(soft + (ptrdiff_t)j * code->m, code->m) == code->m);
    code_syndrome(code, word->symbols, word->syndrome);
}

void word_from_symbols(received_word *word, const symbol_t *symbols, const float *eta,
                       const uint8_t *erasures)
{
    const int n = word->code->n;
    word_begin(word);
    copy_symbols(word->symbols, symbols, n);
    word->erasures = erasures;
    if (eta) {
        word->has_eta = true;
        for (int j = 0; j < n; j++)
            word->eta[j] = fabsf(eta[j]) > 0 ? eta[j] : 0;
        word->blank = too_many_silent_bits(word->code, take_silence_from_eta(word, eta)) ||
                      word_sliced_from_silence(word);
    }
    if (erasures) {
        int erased = 0;
        for (int j = 0; j < n; j++)
            erased += erasures[j] != 0;
        word->blank |= erased > word->code->r;
    }
    code_syndrome(word->code, word->symbols, word->syndrome);
}

/* Up to this many positions, counting the keys below each key is quicker than a radix sort. */
enum { FEW_POSITIONS = 3 * RANK_BATCH };

static void sort_by_counting(const kernels *run, const int32_t *keys, int n, position_t *order)
{
    int32_t ranks[FEW_POSITIONS];
    uint8_t ties[FEW_POSITIONS] = {0};
    run->rank(keys, n, ranks);
    for (int j = 0; j < n; j++)
        order[ranks[j] + ties[ranks[j]]++] = (position_t)j;
}

static unsigned digit_of(int32_t key, int digit)
{
    return ((uint32_t)key ^ 1U << 31) >> 8 * digit & 255;
}

/* Counts wrap round only past the last position of the longest word. */
static void sort_by_radix(const int32_t *keys, int n, position_t *order, position_t *other)
{
    uint16_t starts[4][256] = {{0}}, sums[4] = {0};
    for (int j = 0; j < n; j++) {
        for (int digit = 0; digit < 4; digit++)
            starts[digit][digit_of(keys[j], digit)]++;
        order[j] = (position_t)j;
    }
    for (int value = 0; value < 256; value++)
        for (int digit = 0; digit < 4; digit++) {
            const uint16_t count = starts[digit][value];
            starts[digit][value] = sums[digit];
            sums[digit] += count;
        }

    for (int digit = 0; digit < 4; digit++) {
        const position_t *const from = digit % 2 ? other : order;
        position_t *const to = digit % 2 ? order : other;
        for (int j = 0; j < n; j++)
            to[starts[digit][digit_of(keys[from[j]], digit)]++] = from[j];
    }
}

/* Ties go to the earlier position. Erasures come before everything. */
static void sort_positions(received_word *word)
{
    const int n = word->code->n;
    int32_t *const keys = word->sort_keys;
    for (int j = 0; j < n; j++) {
        memcpy(&keys[j], &word->eta[j], sizeof keys[j]);
        keys[j] ^= keys[j] < 0 ? INT32_MAX : 0;
        if ((word->erasures && word->erasures[j]) || word_is_silent_at(word, j)) {
            keys[j] = -INT32_MAX;
            word->eta[j] = 0;
        }
    }
    for (int j = n; j < FEW_POSITIONS; j++)
        keys[j] = INT32_MAX;
    if (n <= FEW_POSITIONS)
        sort_by_counting(&word->code->run, keys, n, word->order);
    else
        sort_by_radix(keys, n, word->order, word->half_sorted);
}

void word_rank(received_word *word, ranking wanted)
{
    const softrs_code *const code = word->code;
    if (!word->soft || word->has_eta)
        wanted = BY_ETA;
    if (word->ranked >= wanted)
        return;
    word->ranked = wanted;
    if (wanted == BY_WEAKEST_BIT) {
        for (ptrdiff_t j = 0; j < code->n; j++)
            word->eta[j] = weakest_bit(word->soft + j * code->m, code->m);
    } else if (word->soft && !word->has_eta) {
        if (word->gain == 0)
            word->gain = estimate_gain(word->soft, code->n * code->m);
        bit_reliabilities(code, word->soft, code->n, word->gain, word->eta);
    } else if (!word->has_eta) {
        for (int j = 0; j < code->n; j++)
            word->eta[j] = 1;
    }
    sort_positions(word);
}

static uint8_t level_of(float value, float root)
{
    const float scaled = value * root * root, positive = scaled > 0 ? scaled : 0;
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
    const float root = root_of_scale(scale);
    for (int i = 0; i < count; i++)
        word->levels[i] = level_of(fabsf(soft[i]), root);
    count_levels(word->levels, count, word->level_counts);
    word->level_scale = scale;
}

const bit_order *word_order_bits(received_word *word)
{
    word_level_bits(word);
    if (word->bits.count == 0)
        order_bits(&word->bits, word->code, word->levels, word->level_counts);
    return &word->bits;
}

void word_level_symbols(const received_word *word, uint8_t *levels)
{
    const float root = root_of_scale(scale_to_levels(word->eta, word->code->n));
    for (int j = 0; j < word->code->n; j++)
        levels[j] = level_of(word->eta[j], root);
}
