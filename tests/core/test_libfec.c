/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "checks.h"

#include <fec.h>

/* libfec's functions for wide symbols take them as unsigned int. */
#if defined(SOFTRS_WIDE)
typedef unsigned peer_symbol;
#define PEER(function) function##_rs_int
#else
typedef uint8_t peer_symbol;
#define PEER(function) function##_rs_char
#endif

enum { MOST_PARITY = 500 };

static bool coprime(int a, int b)
{
    return b ? coprime(b, a % b) : a == 1;
}

static softrs_code_options random_cyclic_options(int m)
{
    const int order = (1 << m) - 1;
    softrs_code_options o = {.m = m, .poly = random_primitive_polynomial(m)};
    /* libfec multiplies a root's exponent by prim and by a position, all within an int. */
    const int room = INT32_MAX / order;
    do
        o.prim = between(1, min_int(order - 1, room / (2 * MOST_PARITY)));
    while (!coprime(o.prim, order));
    o.fcr = below(min_int(order + 1, room / o.prim - MOST_PARITY));
    o.n = below(3) ? between(2, order) : order;
    /* Its time goes with n times n - k. */
    o.k = o.n -
          between(1, min_int(min_int(o.n - 1, MOST_PARITY), below(6) ? 2 + (1 << 18) / o.n : o.n));
    return o;
}

static void compare_decoders(const softrs_code *code, softrs_decoder *decoder, void *peer,
                             bool within_radius)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    const int r = o->n - o->k;
    static symbol_t sent[MAX_LENGTH], received[MAX_LENGTH], theirs[MAX_LENGTH], ours[MAX_LENGTH];
    static position_t order[MAX_LENGTH];
    static peer_symbol word[MAX_LENGTH];
    static int places[MAX_LENGTH];
    uint8_t erasures[MAX_LENGTH] = {0};
    random_codeword(code, sent);
    for (int j = 0; j < o->k; j++)
        word[j] = sent[j];
    PEER(encode)(peer, word, word + o->k);
    for (int j = 0; j < o->n; j++)
        CHECK(word[j] == sent[j]);

    const int erased = below(2) * below(r + 1), radius = (r - erased) / 2;
    const int errors = within_radius ? (below(2) ? radius : below(radius + 1))
                                     : between(radius + 1, o->n - erased);
    shuffle(order, o->n);
    for (int i = 0; i < erased + errors; i++) {
        word[order[i]] ^= (symbol_t)between(i >= erased, (1 << o->m) - 1);
        erasures[order[i]] = i < erased;
        places[i] = order[i];
    }
    for (int j = 0; j < o->n; j++)
        received[j] = (symbol_t)word[j];
    softrs_result result;
    CHECK(!softrs_decode_symbols(decoder, received, NULL, erased ? erasures : NULL, ours, &result,
                                 NULL));

    /* Past the radius libfec also claims words that are no codewords, or that lie too far. */
    bool they_decode = PEER(decode)(peer, word, places, erased) >= 0;
    int changed = 0, unerased = 0;
    for (int j = 0; j < o->n; j++) {
        theirs[j] = (symbol_t)word[j];
        changed += theirs[j] != received[j];
        unerased += theirs[j] != received[j] && !erasures[j];
    }
    they_decode &= unerased <= radius && is_codeword(code, theirs);
    CHECK(they_decode || !within_radius);
    CHECK(result.ok == they_decode);
    CHECK(same_symbols(ours, result.ok ? theirs : received, o->n));
    CHECK(result.corrected == (result.ok ? changed : 0));
}

static void encoder_and_hard_decoder_agree_with_libfec(void)
{
    for (int trial = 0; trial < (WIDE ? 80 : 700); trial++) {
        const softrs_code_options o = random_cyclic_options(m_of_trial(trial));
        void *const peer = PEER(init)(o.m, o.poly, o.fcr, o.prim, o.n - o.k, (1 << o.m) - 1 - o.n);
        softrs_code *const code = make_code(o);
        softrs_decoder *const decoder =
            make_decoder(code, (softrs_decoder_options){.algorithm = "hard"});
        CHECK(peer && decoder);
        for (int word = 0; word < (WIDE ? 3 : 12); word++)
            compare_decoders(code, decoder, peer, word % 3);
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
        PEER(free)(peer);
    }
}

#if !defined(SOFTRS_WIDE)
static void dual_basis_agrees_with_libfec_at_every_length(void)
{
    softrs_code_options o = {.size = sizeof o};
    CHECK(!softrs_preset("ccsds-223", 0, &o, NULL));
    softrs_code *const code = make_code(o);
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "hard"});
    for (int k = 1; k <= 223; k++) {
        uint8_t theirs[255], ours[255], order[255];
        fill(theirs, k, 256);
        encode_rs_ccsds(theirs, theirs + k, 223 - k);
        CHECK(!softrs_encode(code, theirs, (size_t)k, ours, NULL));
        CHECK(memcmp(ours, theirs, (size_t)k + 32) == 0);
        shuffle(order, k + 32);
        for (int i = 0; i < 16; i++)
            ours[order[i]] ^= (uint8_t)between(1, 255);
        softrs_result result;
        CHECK(!softrs_decoder_set_length(decoder, (size_t)k + 32, NULL));
        CHECK(!softrs_decode_symbols(decoder, ours, NULL, NULL, ours, &result, NULL));
        CHECK(result.corrected == 16 && memcmp(ours, theirs, (size_t)k + 32) == 0);
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}
#endif

const test libfec_tests[] = {TEST(encoder_and_hard_decoder_agree_with_libfec),

#if !defined(SOFTRS_WIDE)
                             TEST(dual_basis_agrees_with_libfec_at_every_length),
#endif

                             {0}};
