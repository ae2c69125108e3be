/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "word.h"

#include "reliability.h"

#include <string.h>

static void begin(received *frame)
{
    frame->soft = frame->likelihoods = NULL;
    frame->erasures = NULL;
    frame->has_eta = frame->blank = false;
    frame->ranked = UNRANKED;
    frame->level_scale = 0;
}

/* Silence slices to zeros, which are a codeword. It must not pass for a message. */
static bool sliced_from_silence(const received *frame)
{
    const softrs_code *const code = frame->code;
    int silent = 0;
    for (int j = 0; j < code->n; j++)
        silent += (frame->eta[j] == 0) & (frame->symbols[j] == 0);
    return silent > code->r && silent >= code->n - code->r / 2;
}

void frame_from_bits(received *frame, const float *soft)
{
    const softrs_code *const code = frame->code;
    begin(frame);
    frame->soft = soft;
    frame->blank = slice(code, soft, frame->symbols) > code->r * code->m;
    code_syndrome(code, frame->symbols, frame->syndrome);
}

void frame_from_symbols(received *frame, const uint8_t *symbols, const float *eta,
                        const uint8_t *erasures)
{
    const int n = frame->code->n;
    begin(frame);
    memcpy(frame->symbols, symbols, (size_t)n);
    frame->erasures = erasures;
    if (eta) {
        frame->has_eta = true;
        for (int j = 0; j < n; j++)
            frame->eta[j] = fabsf(eta[j]) > 0 ? eta[j] : 0;
        frame->blank = sliced_from_silence(frame);
    }
    if (erasures) {
        int erased = 0;
        for (int j = 0; j < n; j++)
            erased += erasures[j] != 0;
        frame->blank |= erased > frame->code->r;
    }
    code_syndrome(frame->code, frame->symbols, frame->syndrome);
}

void frame_from_likelihoods(received *frame, const float *likelihoods, size_t stride,
                            bool logarithms)
{
    const softrs_code *const code = frame->code;
    begin(frame);
    frame->likelihoods = likelihoods;
    frame->likelihood_stride = stride;
    frame->logarithms = logarithms;
    frame->has_eta = true;
    for (int j = 0; j < code->n; j++) {
        float probabilities[256];
        frame_probabilities(frame, j, probabilities);
        frame->symbols[j] = likeliest_symbol(probabilities, code->gf.size, &frame->eta[j]);
    }
    frame->blank = sliced_from_silence(frame);
    code_syndrome(code, frame->symbols, frame->syndrome);
}

/* A stable radix sort, so ties go to the earlier position. Erasures come before everything. */
static void sort_positions(received *frame)
{
    const int n = frame->code->n;
    uint32_t keys[MAX_N];
    uint16_t starts[4][256] = {{0}};
    for (int j = 0; j < n; j++) {
        uint32_t bits;
        memcpy(&bits, &frame->eta[j], sizeof bits);
        keys[j] = bits >> 31 ? ~bits : bits | 1U << 31;
        if (frame->erasures && frame->erasures[j]) {
            keys[j] = 0;
            frame->eta[j] = 0;
        }
        for (int digit = 0; digit < 4; digit++)
            starts[digit][keys[j] >> 8 * digit & 255]++;
        frame->order[j] = (uint8_t)j;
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
        const uint8_t *const from = digit % 2 ? other : frame->order;
        uint8_t *const to = digit % 2 ? frame->order : other;
        for (int j = 0; j < n; j++)
            to[starts[digit][keys[from[j]] >> 8 * digit & 255]++] = from[j];
    }
}

void frame_rank(received *frame, ranking wanted)
{
    const softrs_code *const code = frame->code;
    if (!frame->soft)
        wanted = BY_ETA;
    if (frame->ranked >= wanted)
        return;
    frame->ranked = wanted;
    if (wanted == BY_WEAKEST_BIT) {
        for (ptrdiff_t j = 0; j < code->n; j++)
            frame->eta[j] = weakest_bit(frame->soft + j * code->m, code->m);
    } else if (frame->soft) {
        frame->gain = estimate_gain(frame->soft, code->n * code->m);
        bit_reliabilities(code, frame->soft, frame->gain, frame->eta);
    } else if (!frame->has_eta) {
        for (int j = 0; j < code->n; j++)
            frame->eta[j] = 1;
    }
    sort_positions(frame);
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

void frame_level_bits(received *frame)
{
    if (frame->level_scale > 0)
        return;
    const int count = frame->code->n * frame->code->m;
    const float *const soft = frame->soft;
    const double scale = scale_to_levels(soft, count);
    for (int i = 0; i < count; i++)
        frame->levels[i] = level_of(fabsf(soft[i]) * scale);
    frame->level_scale = scale;
}

void frame_level_symbols(const received *frame, uint8_t *levels)
{
    const double scale = scale_to_levels(frame->eta, frame->code->n);
    for (int j = 0; j < frame->code->n; j++)
        levels[j] = level_of(frame->eta[j] * scale);
}

void frame_probabilities(const received *frame, int position, float *probabilities)
{
    const softrs_code *const code = frame->code;
    const int size = code->gf.size;
    if (frame->likelihoods) {
        normalise_likelihoods(frame->likelihoods + (size_t)position * frame->likelihood_stride,
                              size, frame->logarithms, probabilities);
    } else if (frame->soft) {
        bit_probabilities(code, frame->soft + (ptrdiff_t)position * code->m, frame->gain,
                          probabilities);
    } else {
        /* With one close rival, eta is twice the best symbol's log-odds. The rival is unknown. */
        const bool erased = frame->erasures && frame->erasures[position];
        const float wrong = 1 / (1 + expf(fmaxf(frame->eta[position], 0) / 2));
        for (int value = 0; value < size; value++)
            probabilities[value] = erased ? 1 / (float)size : wrong / (float)(size - 1);
        if (!erased)
            probabilities[frame->symbols[position]] = 1 - wrong;
    }
}
