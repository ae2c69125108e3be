/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Words with a likelihood or a power for every value: the pencil walk, its bound, and carriers. */
#include "checks.h"
#include "judge/value_bound.h"

#include <math.h>

static float values[2 * 64 * 64];

/* Noncoherent FSK, with noise of power 1, a signal of power `signal` and a carrier on one tone. */
static void send_tones(const softrs_code *code, const uint8_t *frame, double signal, double carrier,
                       int tone)
{
    for (int j = 0; j < code->n * code->interleave; j++)
        for (int value = 0; value < code->gf.size; value++) {
            const double real = gaussian() / sqrt(2) + (value == frame[j] ? sqrt(signal) : 0);
            const double imaginary = gaussian() / sqrt(2) + (value == tone ? sqrt(carrier) : 0);
            values[j * code->gf.size + value] = (float)(real * real + imaginary * imaginary);
        }
}

static void random_message_word(const softrs_code *code, uint8_t *word)
{
    do
        random_codeword(code, word);
    while (code->k > 1 && memcmp(word, word + 1, (size_t)code->n - 1) == 0);
}

static void the_bound_counts_every_word_of_a_tiny_code(void)
{
    static received_word word;
    for (int trial = 0; trial < 12; trial++) {
        const int m = 2 + trial % 2, n = m == 2 ? 4 : 5, size = 1 << m;
        softrs_code *const code = random_generalised_code(m, n, between(1, n - 1));
        for (int i = 0; i < n * size; i++)
            values[i] = (float)(gaussian() * (1 + trial));
        word.code = code;
        word_from_likelihoods(&word, values, (size_t)size, true);
        word_cost_values(&word);
        value_bound bound;
        value_bound_init(&bound, &word, 0.5);
        double counts[MAX_TOTAL + 1] = {0};
        for (int index = 0; index < 1 << m * n; index++) {
            pattern errors = {0};
            for (int j = 0; j < n; j++)
                pattern_add(&errors, j, (uint8_t)(index >> m * j & (size - 1)));
            const int total = total_of(&bound, &word, &errors);
            counts[min_int(total, MAX_TOTAL)] += total <= MAX_TOTAL;
        }
        for (int total = 0; total <= MAX_TOTAL; total++)
            CHECK(fabs(ldexp(bound.codewords[total], code->r * m) - counts[total]) < 1e-6);
        softrs_code_destroy(code);
    }
}

static double log_likelihood(const softrs_code *code, const uint8_t *word)
{
    double sum = 0;
    for (int j = 0; j < code->n; j++)
        sum += values[j * code->gf.size + word[j]];
    return sum;
}

/* Whole nats, so that the steps of the costs round nothing away. */
static void without_its_guard_the_walk_finds_the_likeliest_word(void)
{
    static const int sizes[][3] = {{3, 7, 3}, {3, 8, 1}, {4, 16, 2}, {4, 11, 3}, {6, 30, 2}};
    int walked = 0;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        softrs_code *const code = random_generalised_code(sizes[i][0], sizes[i][1], sizes[i][2]);
        softrs_decoder *const decoder =
            make_decoder(code, (softrs_decoder_options){.effort = "low", .max_false_accept = 1});
        int count;
        uint8_t *const words = all_codewords(code, &count), decoded[64];
        for (int frame = 0; frame < 15; frame++) {
            send_tones(code, words + below(count) * code->n, 2, 0, 0);
            for (int at = 0; at < code->n << code->m; at++)
                values[at] = roundf(2 * sqrtf(values[at]));
            const softrs_result result = softrs_decode_likelihoods(decoder, values, true, decoded);
            CHECK(result.ok && is_codeword(code, decoded));
            for (int other = 0; other < count && result.stage != SOFTRS_STAGE_HARD; other++)
                CHECK(log_likelihood(code, words + other * code->n) <=
                      log_likelihood(code, decoded));
            walked += result.stage == SOFTRS_STAGE_PENCIL;
        }
        free(words);
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
    }
    CHECK(walked >= 10);
}

/* Hashes what the walk makes of faint frames of one code, at two lengths. */
static uint64_t walk_with(const char *set, softrs_code_options options, int *walked)
{
    uint64_t digest = 0;
    cap_kernels(set);
    reseed();
    softrs_code *const code = make_code(options);
    softrs_decoder *const decoder = make_decoder(code, (softrs_decoder_options){.effort = "low"});
    for (int frame = 0; frame < 12; frame++) {
        uint8_t message[64], sent[128], decoded[128];
        const size_t k = (size_t)(code->k - frame % 2) * (size_t)code->interleave;
        const size_t n = k + (size_t)(code->r * code->interleave);
        fill(message, (int)k, code->gf.size);
        memset(sent, 0, sizeof sent);
        CHECK(!softrs_encode(code, message, k, sent, NULL));
        CHECK(!softrs_decoder_set_length(decoder, n, NULL));
        send_tones(code, sent, 1 + code->interleave + 0.15 * frame, 0, 0);
        const softrs_result result = softrs_decode_powers(decoder, values, decoded);
        CHECK(!result.ok || memcmp(decoded, sent, n) == 0);
        *walked += result.stage == SOFTRS_STAGE_PENCIL;
        digest = (digest * 31 + result.stage) * 31 + (uint64_t)result.corrected;
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
    cap_kernels("");
    return digest;
}

static void every_instruction_set_walks_alike(void)
{
    const softrs_code_options codes[] = {
        {.n = 63, .k = 12, .fcr = 3},
        {.n = 64, .k = 13, .m = 6, .extended = true},
        {.n = 31, .k = 8, .interleave = 2, .lowest_first = true},
    };
    for (int i = 0; i < 3; i++) {
        int walked = 0;
        const uint64_t portable = walk_with("portable", codes[i], &walked);
        CHECK(walked > 0 && walk_with("", codes[i], &walked) == portable);
    }
}

static void a_carrier_is_no_message_and_hides_none(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 63, .k = 12, .fcr = 3});
    const softrs_decoder_options decoders[] = {
        {.effort = "low"}, {.algorithm = "hard"}, {.algorithm = "kv"}, {.algorithm = "graded"}};
    for (int i = 0; i < 4; i++) {
        softrs_decoder *const decoder = make_decoder(code, decoders[i]);
        for (int doublings = 0; doublings < 40; doublings += 1 + doublings) {
            uint8_t sent[64], decoded[64];
            const int tone = doublings % 3 ? below(64) : 0;
            random_message_word(code, sent);
            send_tones(code, sent, 0, ldexp(1, doublings), tone);
            CHECK(!softrs_decode_powers(decoder, values, decoded).ok);
            send_tones(code, sent, 9, ldexp(1, doublings), tone);
            CHECK(softrs_decode_powers(decoder, values, decoded).ok);
            CHECK(memcmp(decoded, sent, 63) == 0);
            for (int at = 0; at < 63 * 64; at++)
                values[at] = (float)(at % 64 == tone);
            CHECK(!softrs_decode_powers(decoder, values, decoded).ok);
        }
        softrs_decoder_destroy(decoder);
    }
    softrs_code_destroy(code);
}

static void a_message_that_repeats_a_symbol_is_no_carrier(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 63, .k = 51});
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "hard"});
    for (int frame = 0; frame < 20; frame++) {
        uint8_t message[51] = {(uint8_t)between(1, 63)}, sent[63], decoded[63];
        CHECK(!softrs_encode(code, message, 51, sent, NULL));
        send_tones(code, sent, 15 << frame, 0, 0);
        CHECK(softrs_decode_powers(decoder, values, decoded).ok && memcmp(decoded, sent, 63) == 0);
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

static void powers_decode_at_any_scale_without_noise_and_with_gaps(void)
{
    static const int sizes[][2] = {{3, 1}, {3, 2}, {7, 3}, {15, 9}, {63, 12}};
    static const float scales[] = {1e-44F, 1, 3e38F, INFINITY}, gaps[] = {0, NAN, -1, -INFINITY};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        softrs_code *const code =
            make_code((softrs_code_options){.n = sizes[i][0], .k = sizes[i][1], .fcr = 1});
        softrs_decoder *const decoder = make_decoder(code, (softrs_decoder_options){0});
        for (int kind = 0; kind < 4; kind++) {
            uint8_t sent[64], decoded[64];
            random_message_word(code, sent);
            for (int at = 0; at < code->n << code->m; at++)
                values[at] = at >> code->m < code->r / 2                 ? gaps[kind]
                             : at % code->gf.size == sent[at >> code->m] ? scales[kind]
                                                                         : 0;
            CHECK(softrs_decode_powers(decoder, values, decoded).ok);
            CHECK(memcmp(decoded, sent, (size_t)code->n) == 0);
        }
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
    }
}

const test values_tests[] = {TEST(the_bound_counts_every_word_of_a_tiny_code),
                             TEST(without_its_guard_the_walk_finds_the_likeliest_word),
                             TEST(every_instruction_set_walks_alike),
                             TEST(a_carrier_is_no_message_and_hides_none),
                             TEST(a_message_that_repeats_a_symbol_is_no_carrier),
                             TEST(powers_decode_at_any_scale_without_noise_and_with_gaps),
                             {0}};
