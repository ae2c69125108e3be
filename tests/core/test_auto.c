/* SPDX-License-Identifier: GPL-3.0-or-later */
/* "auto" against maximum likelihood, and on input that no channel should give. */
#include "checks.h"
#include "stages/bits/binary_image.h"
#include "stages/bits/flip_sets.h"

#include <math.h>

static double correlation(const symbol_t *word, const float *soft, int n, int m)
{
    double sum = 0;
    for (int j = 0; j < n; j++)
        for (int bit = m - 1; bit >= 0; bit--)
            sum += (2 * (word[j] >> bit & 1) - 1) * (double)*soft++;
    return sum;
}

static void without_its_guard_auto_is_maximum_likelihood(void)
{

#if defined(SOFTRS_WIDE)
    static const int sizes[][3] = {{9, 2, 1},  {9, 12, 1}, {10, 3, 1},
                                   {11, 5, 1}, {13, 4, 1}, {16, 2, 1}};
#else
    static const int sizes[][3] = {{2, 3, 1},  {2, 4, 2},  {3, 7, 3}, {3, 8, 4},  {3, 7, 1},
                                   {3, 5, 4},  {4, 15, 3}, {4, 6, 3}, {5, 20, 2}, {8, 12, 1},
                                   {4, 15, 4}, {5, 31, 3}, {8, 6, 2}};
#endif
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const int m = sizes[i][0], n = sizes[i][1];
        softrs_code *const code = random_generalised_code(m, n, sizes[i][2]);
        softrs_decoder *const decoder =
            make_decoder(code, (softrs_decoder_options){.max_false_accept = 1});
        int count;
        symbol_t *const words = all_codewords(code, &count);
        for (int frame = 0; frame < 60; frame++) {
            float soft[160];
            symbol_t decoded[32];
            add_noise(code, words + below(count) * n, 0.4 + frame * 0.024, soft);
            CHECK(softrs_decode(decoder, soft, decoded).ok && is_codeword(code, decoded));
            const double ours = correlation(decoded, soft, n, m);
            for (int other = 0; other < count; other++)
                CHECK(correlation(words + other * n, soft, n, m) <= ours + 1e-9);
        }
        free(words);
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
    }
}

/* Wide codes lack the last two. */
static const char *const algorithms[] = {"auto",   "hard", "gmd", "reduced",
                                         "graded", "wu",   "gs",  "kv"};

static void on_odd_codes(void (*check)(const softrs_code *, softrs_decoder *))
{

#if defined(SOFTRS_WIDE)
    static const int sizes[][3] = {{2, 1, 16},     {7, 6, 9},     {15, 1, 11},   {31, 16, 13},
                                   {544, 514, 10}, {511, 510, 9}, {280, 20, 16}, {4095, 4090, 16}};
#else
    static const int sizes[][3] = {{2, 1},   {3, 1},     {7, 6},     {15, 1},   {15, 10},
                                   {31, 16}, {255, 254}, {255, 250}, {255, 223}};
#endif
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        softrs_code *const code = make_code(
            (softrs_code_options){.n = sizes[i][0], .k = sizes[i][1], .m = sizes[i][2], .fcr = 1});
        for (size_t a = 0; a < sizeof algorithms / sizeof *algorithms - 2 * WIDE; a++) {
            softrs_decoder *const decoder =
                make_decoder(code, (softrs_decoder_options){.algorithm = algorithms[a]});
            CHECK(decoder);
            check(code, decoder);
            softrs_decoder_destroy(decoder);
        }
        softrs_code_destroy(code);
    }
}

static void check_silence(const softrs_code *code, softrs_decoder *decoder)
{
    static float values[256 * 256];
    const float silences[] = {0, -0.0F, NAN};
    symbol_t word[MAX_LENGTH], zeros[MAX_LENGTH] = {0};
    for (int kind = 0; kind < 3; kind++) {
        for (size_t i = 0; i < sizeof values / sizeof *values; i++)
            values[i] = silences[kind];
        softrs_result result = softrs_decode(decoder, values, word);
        CHECK(!result.ok && result.stage == SOFTRS_STAGE_FAILED);
        CHECK(same_symbols(word, zeros, softrs_code_describe(code)->n));
        CHECK(!softrs_decode_likelihoods(decoder, values, kind % 2, (uint8_t *)word).ok);
        CHECK(!softrs_decode_powers(decoder, values, (uint8_t *)word).ok);
        CHECK(!softrs_decode_symbols(decoder, zeros, values, NULL, word, &result, NULL) &&
              !result.ok);
    }
}

static void silence_fails_in_every_decoder(void)
{
    on_odd_codes(check_silence);
}

static void check_extreme_scales(const softrs_code *code, softrs_decoder *decoder)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    const float scales[] = {INFINITY, 3e38F, 1, 1e-44F};
    for (int kind = 0; kind < 4; kind++) {
        symbol_t sent[MAX_LENGTH], word[MAX_LENGTH];
        float soft[MAX_BITS];
        random_codeword(code, sent);
        memcpy(word, sent, sizeof word);
        const int errors = (o->n - o->k) / 2;
        for (int j = 0; j < errors; j++)
            word[2 * j] ^= (symbol_t)between(1, (1 << o->m) - 1);
        add_noise(code, word, 0, soft);
        for (int i = 0; i < o->n * o->m; i++)
            soft[i] *= scales[kind];
        const softrs_result result = softrs_decode(decoder, soft, word);
        CHECK(result.ok && result.corrected == errors && same_symbols(word, sent, o->n));
    }
}

static void confident_errors_are_corrected_at_any_scale(void)
{
    on_odd_codes(check_extreme_scales);
}

static void check_garbage(const softrs_code *code, softrs_decoder *decoder)
{
    const float odd[] = {0, NAN, INFINITY, -INFINITY, 1e-44F, -3e38F, 1, -1};
    for (int frame = 0; frame < 6; frame++) {
        float soft[MAX_BITS];
        symbol_t word[MAX_LENGTH];
        for (int i = 0; i < MAX_BITS; i++)
            soft[i] = frame < 2              ? odd[6 + frame]
                      : below(frame * frame) ? (float)gaussian()
                                             : odd[below(8)];
        CHECK(!softrs_decode(decoder, soft, word).ok || is_codeword(code, word));
    }
}

static void garbage_and_constants_give_a_codeword_or_a_failure(void)
{
    on_odd_codes(check_garbage);
}

static void check_too_many_erasures(const softrs_code *code, softrs_decoder *decoder)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    symbol_t sent[MAX_LENGTH], word[MAX_LENGTH];
    uint8_t erasures[MAX_LENGTH] = {0};
    softrs_result result;
    random_codeword(code, sent);
    memcpy(word, sent, sizeof word);
    memset(erasures, 1, (size_t)(o->n - o->k));
    fill(word, o->n - o->k, 1 << o->m);
    CHECK(!softrs_decode_symbols(decoder, word, NULL, erasures, word, &result, NULL));
    CHECK(result.ok && same_symbols(word, sent, o->n));
    erasures[o->n - 1] = 1;
    CHECK(!softrs_decode_symbols(decoder, sent, NULL, erasures, word, &result, NULL) && !result.ok);
}

static void erasures_decode_up_to_the_parity_and_fail_past_it(void)
{
    on_odd_codes(check_too_many_erasures);
}

/* Flips one column, then the pivots that the planes ask for, from the last plane to the first. */
static void check_solution(const binary_image *image, const symbol_t *received, int column)
{
    const softrs_code *const code = image->code;
    int flips[MAX_BITS + 1] = {column}, count = 1;
    for (ptrdiff_t i = image->plane_count - 1; i >= 0; i--) {
        const uint8_t *const plane = image->planes + i * plane_stride(image);
        unsigned unmet = plane[place_of_column(image, image->columns)];
        for (int j = 0; j < count; j++)
            unmet ^= plane[place_of_column(image, flips[j])];
        for (; unmet; unmet &= unmet - 1)
            flips[count++] = image->pivots[i * image->plane_bits + __builtin_ctz(unmet)];
    }
    symbol_t word[MAX_N];
    copy_symbols(word, received, code->n);
    for (int j = 0; j < count; j++)
        flip_column(code, word, flips[j]);
    CHECK(is_codeword(code, word));
}

/* In their own order, the first columns are the symbols' lowest bits, and may be too dependent. */
static void every_narrow_image_gives_codewords_and_widens_with_the_same_pivots(void)
{
    static binary_image image;
    int narrow = 0;
    for (int trial = 0; trial < 60; trial++) {
        const int m = WIDE ? m_of_trial(trial) : 0, n = between(40, !WIDE    ? 255
                                                                    : m < 12 ? 511
                                                                             : 1500);
        softrs_code *const code = make_code(
            (softrs_code_options){.n = n, .k = n - between(1, min_int(n / 5, 100)), .m = m});
        uint8_t *const memory = malloc(binary_image_bytes(code));
        symbol_t word[PADDED_N] = {0}, syndrome[PADDED_N];
        uint8_t keys[MAX_BITS];
        uint16_t order[MAX_BITS], pivots[MAX_CHECKS];
        CHECK(memory);
        binary_image_init(&image, code, memory);
        binary_image_begin(&image, code);
        fill(word, n, code->gf.size);
        code_syndrome(code, word, syndrome);
        fill_bytes(keys, (size_t)image.columns, trial % 3 ? 256 : 1);
        sort_columns(keys, image.columns, order);
        eliminate(&image, syndrome, order, true);
        narrow += image.narrow_width > 0;
        check_solution(&image, word,
                       order[(image.narrow_width ? image.narrow_width : image.columns) - 1]);
        memcpy(pivots, image.pivots, sizeof pivots);
        widen(&image);
        CHECK(memcmp(pivots, image.pivots, sizeof pivots) == 0);
        check_solution(&image, word, order[image.columns - 1]);
        free(memory);
        softrs_code_destroy(code);
    }
    CHECK(narrow > 20);
}

static void levels_spread_from_their_index_as_they_were(void)
{
    static flip_sets sets;
    uint8_t levels[MAX_BITS];
    for (int trial = 0; trial < 50; trial++) {
        const int count = sets.event_count = below(MAX_BITS), steadiness = between(1, 200);
        for (int i = 0, level = 0; i < count; i++) {
            level = min_int(level + (below(steadiness) ? 0 : below(4)), TOP_LEVEL);
            sets.levels[i] = levels[i] = (uint8_t)level;
        }
        index_levels(&sets);
        fill_bytes(sets.levels, MAX_BITS, 256);
        spread_levels(&sets);
        CHECK(sets.event_count == count && memcmp(sets.levels, levels, (size_t)count) == 0);
    }
}

const test auto_tests[] = {TEST(every_narrow_image_gives_codewords_and_widens_with_the_same_pivots),
                           TEST(levels_spread_from_their_index_as_they_were),
                           TEST(without_its_guard_auto_is_maximum_likelihood),
                           TEST(silence_fails_in_every_decoder),
                           TEST(confident_errors_are_corrected_at_any_scale),
                           TEST(garbage_and_constants_give_a_codeword_or_a_failure),
                           TEST(erasures_decode_up_to_the_parity_and_fail_past_it),
                           {0}};
