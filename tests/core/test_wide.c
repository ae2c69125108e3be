/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What only wide codes have: published values, words too long to search, and limits. */
#include "checks.h"

#include <softrs/framing.h>

static symbol_t sent[4 * MAX_LENGTH], word[4 * MAX_LENGTH];

static softrs_code *preset(const char *name)
{
    softrs_code_options o = {.size = sizeof o};
    CHECK(!softrs_preset(name, 0, &o, NULL));
    return make_code(o);
}

/* The parity of the message that is zero but for its last symbol. For 1, that is the generator. */
static const symbol_t *parity_of_last(const softrs_code *code, symbol_t last)
{
    const int k = softrs_code_describe(code)->k;
    clear_symbols(sent, k);
    sent[k - 1] = last;
    CHECK(!softrs_encode(code, sent, (size_t)k, word, NULL));
    return word + k;
}

static void ethernets_codes_give_the_published_values(void)
{
    static const symbol_t kp4[] = {575, 552, 187, 230, 552, 1,   108, 565, 282, 249,
                                   593, 132, 94,  720, 495, 385, 942, 503, 883, 361,
                                   788, 610, 193, 392, 127, 185, 158, 128, 834, 523};
    static const symbol_t falling[] = {451, 952, 674, 140, 539, 287, 460,
                                       438, 559, 883, 542, 885, 930, 191};
    static const symbol_t lone[] = {1019, 521, 222, 72,  397, 726, 992,
                                    600,  105, 61,  850, 645, 8,   780};
    static const int logarithms[] = {217, 328, 11,  57,  33,  434, 193, 46,  66,  314, 25,
                                     70,  16,  381, 10,  452, 395, 35,  419, 510, 7,   447,
                                     50,  85,  37,  207, 99,  199, 311, 214, 403, 500, 498,
                                     319, 114, 137, 327, 100, 253, 320, 317, 166, 98,  435};
    softrs_code *const codes[] = {preset("kp4"), preset("kr4"), preset("1000base-t1")};
    CHECK(same_symbols(parity_of_last(codes[0], 1), kp4, 30));
    CHECK(same_symbols(parity_of_last(codes[1], 256), lone, 14));
    for (int j = 0; j < 514; j++)
        sent[j] = (symbol_t)(1023 - j);
    CHECK(!softrs_encode(codes[1], sent, 514, word, NULL) && same_symbols(word + 514, falling, 14));
    const symbol_t *const generator = parity_of_last(codes[2], 1);
    for (int i = 0; i < 44; i++) {
        symbol_t power = 1;
        for (int step = 0; step < logarithms[i]; step++)
            power = slow_multiply(power, 2, 0x211);
        CHECK(generator[i] == power);
    }
    for (int i = 0; i < 3; i++)
        softrs_code_destroy(codes[i]);
}

static symbol_t slow_power(symbol_t x, int64_t exponent, int poly)
{
    symbol_t power = 1;
    for (; exponent; exponent >>= 1, x = slow_multiply(x, x, poly))
        power = exponent & 1 ? slow_multiply(power, x, poly) : power;
    return power;
}

/* By Horner's rule, with the zeros that shortening omits. It cannot check a punctured word. */
static symbol_t value_at_root(const softrs_code_options *o, const symbol_t *frame, int length,
                              int root)
{
    const int n = length / o->interleave, k = n - (o->n - o->k), cyclic = n - o->extended;
    const symbol_t x = slow_power(2, (int64_t)o->prim * (o->fcr + root), o->poly);
    symbol_t sum = 0;
    for (int j = 0; j < cyclic; j++) {
        if (j == k && o->zeros_after_message)
            sum = slow_multiply(sum, slow_power(x, (1 << o->m) - 1 - cyclic, o->poly), o->poly);
        sum = slow_multiply(sum, x, o->poly) ^
              frame[(o->lowest_first ? n - 1 - j : j) * o->interleave];
    }
    const bool is_last = o->extended && root == o->n - o->k - 1;
    return is_last ? sum ^ frame[o->lowest_first ? 0 : (n - 1) * o->interleave] : sum;
}

/* Each word gets as many errors and silent symbols as it can bear. */
static void send_at_the_radius(const softrs_code_options *o, int length, float *soft)
{
    static position_t order[MAX_LENGTH];
    const int r = o->n - o->k, errors = between(r / 4, r / 2), erased = r - 2 * errors;
    for (int i = 0; i < length * o->m; i++)
        soft[i] = sent[i / o->m] >> (o->lsb_first ? i % o->m : o->m - 1 - i % o->m) & 1 ? 1 : -1;
    for (int w = 0; w < o->interleave; w++) {
        shuffle(order, length / o->interleave);
        for (int i = 0; i < errors + erased; i++) {
            float *const bits = soft + (ptrdiff_t)(order[i] * o->interleave + w) * o->m;
            bits[below(o->m)] *= -1;
            memset(bits, 0, i < erased ? sizeof *bits * (size_t)o->m : 0);
        }
    }
}

static void check_layout(softrs_code_options asked)
{
    static float soft[4 * MAX_LENGTH * SYMBOL_BITS], eta[4 * MAX_LENGTH];
    softrs_code *const code = make_code(asked);
    const softrs_code_options *const o = softrs_code_describe(code);
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "hard"});
    const int r = o->n - o->k;
    for (int k = o->k, pass = 0; pass < 2; pass++, k = between(1, k)) {
        const int length = (k + r) * o->interleave;
        fill(word, k * o->interleave, 1 << o->m);
        CHECK(!softrs_encode(code, word, (size_t)k * (size_t)o->interleave, sent, NULL));
        CHECK(same_symbols(sent + softrs_message_offset(code), word, k * o->interleave));
        CHECK(o->punctured ||
              !(value_at_root(o, sent, length, 0) | value_at_root(o, sent, length, r - 1)));
        send_at_the_radius(o, length, soft);
        CHECK(!softrs_decoder_set_length(decoder, (size_t)length, NULL));
        CHECK(softrs_decode(decoder, soft, word).ok && same_symbols(word, sent, length));
        softrs_result result;
        CHECK(pass || (!softrs_reliability(code, soft, 0, word, eta, NULL) &&
                       !softrs_decode_symbols(decoder, word, eta, NULL, word, &result, NULL) &&
                       result.ok && same_symbols(word, sent, length)));
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

static void any_layout_of_any_length_has_its_roots_and_decodes_at_the_radius(void)
{
    for (int trial = 0; trial < 48; trial++) {
        softrs_code_options o = {.m = m_of_trial(trial),
                                 .fcr = below(512),
                                 .prim = 1 << below(9),
                                 .interleave = between(1, 2),
                                 .zeros_after_message = below(2),
                                 .lowest_first = below(2),
                                 .extended = below(2),
                                 .lsb_first = below(2)};
        o.punctured = o.extended || below(2) ? 0 : between(1, 20);
        const int longest = (1 << o.m) - 1 + o.extended - o.punctured;
        o.n = below(2) ? longest : between(200, longest);
        o.k = o.n - between(8, 150);
        check_layout(o);
    }
    check_layout(
        (softrs_code_options){.n = 5000, .k = 5000 - 4095, .m = 16, .fcr = 65535, .prim = 65534});
}

static void a_generalised_code_holds_the_values_of_polynomials(void)
{
    for (int trial = 0; trial < 16; trial++) {
        const int m = m_of_trial(trial), n = min_int(1 << m, between(100, 6000)),
                  r = between(1, 80);
        softrs_code *const code = random_generalised_code(m, n, n - r);
        const softrs_code_options *const o = softrs_code_describe(code);
        const symbol_t top = (symbol_t)between(1, (1 << m) - 1), constant = (symbol_t)below(1 << m);
        for (int j = 0; j < n; j++) {
            const symbol_t power = slow_power(o->points16[j], o->k - 1, o->poly);
            sent[j] = slow_multiply(slow_multiply(top, power, o->poly) ^ constant,
                                    o->multipliers16[j], o->poly);
        }
        CHECK(!o->points && is_codeword(code, sent));
        softrs_code_destroy(code);
    }
}

static void wu_lists_a_word_at_its_radius(void)
{
    static const int sizes[][3] = {
        {300, 200, 9}, {200, 100, 16}, {1023, 823, 10}, {4095, 3695, 12}};
    static position_t order[MAX_N];
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const int n = sizes[i][0], k = sizes[i][1], m = sizes[i][2],
                  tau = (n - k) / 2 + 1 + (n < 400);
        softrs_code *const code = make_code((softrs_code_options){.n = n, .k = k, .m = m});
        softrs_decoder *const decoder =
            make_decoder(code, (softrs_decoder_options){.algorithm = "wu", .tau = tau});
        random_codeword(code, sent);
        copy_symbols(word, sent, n);
        shuffle(order, n);
        for (int j = 0; j < tau; j++)
            word[order[j]] ^= (symbol_t)between(1, (1 << m) - 1);
        softrs_result result;
        CHECK(decoder && !softrs_decode_symbols(decoder, word, NULL, NULL, word, &result, NULL));
        CHECK(result.stage == SOFTRS_STAGE_WU && same_symbols(word, sent, n));
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
    }
}

/* The guard is loose here, so that its bound can be seen to hold, and to be near. */
static void noise_is_decoded_no_more_often_than_the_guard_allows(void)
{
    enum { WORDS = 1500 };
    static float soft[MAX_BITS];
    for (int trial = 0; trial < 4; trial++) {
        const int m = 9 + 2 * trial;
        softrs_code *const code = make_code((softrs_code_options){.n = 12, .k = 8, .m = m});
        const softrs_decoder_options options = {.effort = "low", .max_false_accept = 0.1};
        softrs_decoder *const decoder = make_decoder(code, options);
        int accepted = 0;
        for (int i = 0; i < WORDS; i++) {
            for (int bit = 0; bit < 12 * m; bit++)
                soft[bit] = (float)gaussian();
            accepted += softrs_decode(decoder, soft, word).ok;
        }
        CHECK(accepted > 0 && accepted < WORDS / 10);
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
    }
}

static bool is_refused(softrs_status status, const softrs_error *error, const char *words)
{
    return status && strstr(error->message, words);
}

static void limits_are_refused_with_their_reason(void)
{
    softrs_error e;
    softrs_code *code;
    softrs_decoder *decoder;
    softrs_code_options o = {.size = sizeof o, .n = 5000, .k = 904};
    CHECK(is_refused(softrs_code_create(&o, &code, &e), &e, "n - k = 4096"));
    o = (softrs_code_options){.size = sizeof o, .n = 65535, .k = 65503, .interleave = 5};
    CHECK(is_refused(softrs_code_create(&o, &code, &e), &e, "from 1 to 4"));

    code = make_code((softrs_code_options){.n = 4096, .k = 4090});
    softrs_decoder_options asked = {.size = sizeof asked, .algorithm = "gmd"};
    CHECK(
        is_refused(softrs_decoder_create(code, &asked, &decoder, &e), &e, "n = 4096 is over 4095"));
    CHECK(!softrs_decoder_create(code, NULL, &decoder, NULL));
    CHECK(strcmp(softrs_decoder_describe(decoder)->options.algorithm, "hard") == 0);
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);

    code = preset("kp4");
    for (int i = 0; i < 2; i++) {
        asked.algorithm = i ? "kv" : "gs";
        CHECK(is_refused(softrs_decoder_create(code, &asked, &decoder, &e), &e, "not m = 10"));
    }
    softrs_link *link;
    CHECK(is_refused(softrs_framing_link(code, SOFTRS_CCSDS, &link, &e), &e, "carries bytes"));
    clear_symbols(sent, 514)[7] = 1024;
    CHECK(is_refused(softrs_encode(code, sent, 514, word, &e), &e, "symbol 7 is 1024"));
    softrs_code_destroy(code);
}

const test wide_tests[] = {TEST(ethernets_codes_give_the_published_values),
                           TEST(any_layout_of_any_length_has_its_roots_and_decodes_at_the_radius),
                           TEST(a_generalised_code_holds_the_values_of_polynomials),
                           TEST(wu_lists_a_word_at_its_radius),
                           TEST(noise_is_decoded_no_more_often_than_the_guard_allows),
                           TEST(limits_are_refused_with_their_reason),
                           {0}};
