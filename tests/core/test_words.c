/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Silent symbols, and the words of a frame one at a time. */
#include "checks.h"
#include "decoder/words.h"

#include <math.h>

static const char *const algorithms[] = {"auto", "hard", "gmd", "reduced", "wu", "gs", "kv"};

/* The result from soft bits, which symbols with their eta must give too. */
static bool decodes_both_ways(const softrs_code *code, softrs_decoder *decoder, const float *soft,
                              const uint8_t *sent)
{
    uint8_t symbols[256], direct[256], chained[256];
    float eta[256];
    softrs_result result;
    const size_t n = (size_t)softrs_code_describe(code)->n;
    const bool ok = softrs_decode(decoder, soft, direct).ok;
    CHECK(!softrs_reliability(code, soft, below(2), symbols, eta, NULL));
    CHECK(!softrs_decode_symbols(decoder, symbols, eta, NULL, chained, &result, NULL));
    CHECK(result.ok == ok);
    CHECK(!ok || (memcmp(direct, sent, n) == 0 && memcmp(chained, sent, n) == 0));
    return ok;
}

static void silent_symbols_are_erasures_in_every_algorithm(void)
{
    static const int sizes[][3] = {{255, 223, 8}, {204, 188, 8}, {255, 251, 8}, {15, 8, 4}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const int n = sizes[i][0], r = n - sizes[i][1], m = sizes[i][2];
        softrs_code *const code = make_code((softrs_code_options){.n = n, .k = n - r, .m = m});
        for (size_t a = 0; a < sizeof algorithms / sizeof *algorithms; a++) {
            softrs_decoder *const decoder =
                make_decoder(code, (softrs_decoder_options){.algorithm = algorithms[a],
                                                            .effort = a ? NULL : "low"});
            for (int errors = 0; errors < r / 2; errors += 1 + errors) {
                uint8_t sent[256], word[256], order[256];
                float soft[2048];
                random_codeword(code, sent);
                memcpy(word, sent, sizeof word);
                shuffle(order, n);
                for (int j = 0; j < errors; j++)
                    word[order[n - 1 - j]] ^= (uint8_t)between(1, (1 << m) - 1);
                add_noise(code, word, 0, soft);
                for (int bit = 0; bit < (r - 2 * errors) * m; bit++)
                    soft[order[bit / m] * m + bit % m] = below(2) ? 0 : NAN;
                CHECK(decodes_both_ways(code, decoder, soft, sent));
            }
            softrs_decoder_destroy(decoder);
        }
        softrs_code_destroy(code);
    }
}

static void single_zero_bits_are_not_erasures_and_long_silence_fails(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 255, .k = 223});
    for (size_t a = 0; a < sizeof algorithms / sizeof *algorithms; a++) {
        softrs_decoder *const decoder =
            make_decoder(code, (softrs_decoder_options){.algorithm = algorithms[a]});
        uint8_t sent[255] = {[150] = 7, [200] = 9};
        float soft[2040];
        CHECK(!softrs_encode(code, sent, 223, sent, NULL));
        add_noise(code, sent, 0, soft);
        for (int j = 0; j < 100; j++)
            soft[8 * j + below(8)] = 0;
        CHECK(decodes_both_ways(code, decoder, soft, sent));
        memset(soft + 800, 0, 1240 * sizeof *soft);
        CHECK(!decodes_both_ways(code, decoder, soft, sent));
        softrs_decoder_destroy(decoder);
    }
    softrs_code_destroy(code);
}

static void silence_does_not_turn_noise_into_frames(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 255, .k = 223});
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "hard"});
    for (int frame = 0; frame < 60; frame++) {
        const uint8_t nothing[255] = {0};
        float soft[2040] = {0};
        for (int i = 8 * (32 - frame % 6); i < 2040; i++)
            soft[i] = (float)gaussian();
        CHECK(!decodes_both_ways(code, decoder, soft, nothing));
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

static void flat_likelihoods_are_erasures(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 15, .k = 7});
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "hard"});
    uint8_t sent[256], word[15];
    float likelihoods[15][16] = {{0}};
    random_codeword(code, sent);
    for (int j = 8; j < 15; j++)
        likelihoods[j][sent[j]] = 5;
    CHECK(softrs_decode_likelihoods(decoder, likelihoods[0], true, word).ok);
    CHECK(memcmp(word, sent, sizeof word) == 0);
    likelihoods[8][sent[8]] = 0;
    CHECK(!softrs_decode_likelihoods(decoder, likelihoods[0], true, word).ok);
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

enum { DEPTH = 4, N = 64, K = 32, RUINED = 1 };

static void each_word_has_a_result_and_good_ones_can_be_kept(void)
{
    softrs_code *const code =
        make_code((softrs_code_options){.n = N, .k = K, .m = 8, .interleave = DEPTH});
    softrs_decoder *const decoder = make_decoder(code, (softrs_decoder_options){.effort = "low"});
    uint8_t sent[DEPTH * N], heard[DEPTH * N], kept[DEPTH * N], frame[DEPTH * N];
    float soft[8 * DEPTH * N];
    fill(sent, DEPTH * K, 256);
    CHECK(!softrs_encode(code, sent, (size_t)DEPTH * K, sent, NULL));
    for (int j = 0; j < DEPTH * N; j++) {
        heard[j] =
            (uint8_t)(sent[j] ^ (j % DEPTH == RUINED || j / DEPTH < 3 ? between(1, 255) : 0));
        kept[j] = j % DEPTH == RUINED ? heard[j] : sent[j];
    }
    for (int i = 0; i < 8 * DEPTH * N; i++)
        soft[i] = heard[i / 8] >> (7 - i % 8) & 1 ? 1 : -1;

    for (int keep = 0; keep < 2; keep++) {
        softrs_decoder_keep_good_words(decoder, keep);
        const softrs_result result = softrs_decode(decoder, soft, frame);
        CHECK(!result.ok && result.stage == SOFTRS_STAGE_FAILED && result.corrected == 9 * keep);
        CHECK(memcmp(frame, keep ? kept : heard, sizeof frame) == 0);
        for (int word = 0; word < DEPTH; word++) {
            const softrs_result own = softrs_word_results(decoder)[word];
            CHECK(own.ok == (word != RUINED) && own.corrected == 3 * own.ok);
        }
    }
    work spent = 0;
    memset(frame, 0, sizeof frame);
    for (int word = 0; word < DEPTH; word++) {
        CHECK(decode_soft_word(decoder, soft, word, EFFORT_NONE, frame, &spent).ok ==
              (word != RUINED));
        CHECK(decode_hard_word(decoder, heard, word).ok == (word != RUINED));
    }
    CHECK(spent > 0 && !memcmp(frame, kept, sizeof kept) && !memcmp(heard, kept, sizeof kept));
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

const test words_tests[] = {TEST(silent_symbols_are_erasures_in_every_algorithm),
                            TEST(single_zero_bits_are_not_erasures_and_long_silence_fails),
                            TEST(silence_does_not_turn_noise_into_frames),
                            TEST(flat_likelihoods_are_erasures),
                            TEST(each_word_has_a_result_and_good_ones_can_be_kept),
                            {0}};
