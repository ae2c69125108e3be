/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Any code, any decoder and any frame give a refusal, a failure or a codeword. */
#include "input.h"

enum { MAX_DEPTH = 3, MAX_FRAME = 256 * MAX_DEPTH };

static softrs_code *take_code(input *in)
{
    uint8_t points[256], multipliers[256];
    const uint8_t layout = take_byte(in), extras = take_byte(in);
    softrs_code_options o = {.size = sizeof o,
                             .dual_basis = layout & 1,
                             .zeros_after_message = layout & 2,
                             .lowest_first = layout & 4,
                             .extended = layout & 8,
                             .lsb_first = layout & 16};
    int *const numbers[] = {&o.m, &o.poly, &o.fcr, &o.prim, &o.punctured, &o.interleave};
    o.n = take_int(in) ^ (extras & 128) << 1;
    o.k = take_int(in);
    for (int i = 0; i < 6; i++)
        *numbers[i] = extras >> i & 1 ? take_int(in) : 0;
    if (layout & 32) {
        const uint8_t start = take_byte(in), multiplier = take_byte(in);
        for (int j = 0; j < 256; j++) {
            points[j] = (uint8_t)(j ^ start);
            multipliers[j] = j % 2 ? multiplier : 1;
        }
        o.points = points;
        o.multipliers = multipliers;
    }
    softrs_code *code;
    softrs_error error = {""};
    REQUIRE(softrs_code_create(&o, &code, &error) ? !code && error.message[0] : code != NULL);
    return code;
}

static softrs_result decode_somehow(input *in, const softrs_code *code, softrs_decoder *decoder,
                                    uint8_t *frame, size_t length)
{
    static float values[MAX_FRAME * 256];
    static uint8_t list[SOFTRS_MAX_LIST * 256];
    const int m = softrs_code_describe(code)->m;
    const uint8_t kind = take_byte(in);
    if (kind % 4 < 2) {
        take_soft_bits(in, frame, length, m, values);
        return (kind & 4 ? softrs_decode_llrs : softrs_decode)(decoder, values, frame);
    }
    if (kind % 4 == 2) {
        for (size_t i = 0; i < length << m; i++)
            values[i] = take_float(in) * (frame[i >> m] == i % (1U << m) ? 9.0F : 1.0F);
        return kind & 8 ? softrs_decode_powers(decoder, values, frame)
                        : softrs_decode_likelihoods(decoder, values, kind & 4, frame);
    }
    uint8_t erasures[MAX_FRAME];
    for (size_t j = 0; j < length; j++) {
        values[j] = take_float(in);
        erasures[j] = values[j] == 0;
        frame[j] ^= values[j] < 0 ? take_byte(in) >> (kind & 32 ? 0 : 8 - m) : 0;
    }
    softrs_result result;
    size_t count;
    softrs_list(decoder, frame, kind & 4 ? values : NULL, kind >> 6, list, &count, NULL);
    softrs_decode_symbols(decoder, frame, kind & 4 ? values : NULL, kind & 8 ? erasures : NULL,
                          frame, &result, NULL);
    return result;
}

static void try_frame(input *in, const softrs_code *code, softrs_decoder *decoder)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    const size_t k = (size_t)(o->k - take_byte(in) % o->k) * (size_t)o->interleave;
    const size_t n = k + (size_t)(o->n - o->k) * (size_t)o->interleave;
    uint8_t message[MAX_FRAME], frame[MAX_FRAME], again[MAX_FRAME];
    for (size_t j = 0; j < k; j++)
        message[j] = (uint8_t)(j * 37 % (1U << o->m));
    REQUIRE(!softrs_encode(code, message, k, frame, NULL) &&
            !softrs_decoder_set_length(decoder, n, NULL));
    if (decode_somehow(in, code, decoder, frame, n).ok)
        REQUIRE(!softrs_encode(code, frame + softrs_message_offset(code), k, again, NULL) &&
                memcmp(frame, again, n) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input in = {data, size, 0};
    softrs_code *const code = take_code(&in);
    const softrs_decoder_options options = take_decoder_options(&in);
    softrs_decoder *decoder = NULL;
    if (code && !softrs_decoder_create(code, &options, &decoder, NULL) &&
        softrs_code_describe(code)->interleave <= MAX_DEPTH) {
        try_frame(&in, code, decoder);
        const softrs_decoder_options changed = take_decoder_options(&in);
        softrs_decoder_configure(decoder, &changed, NULL);
        try_frame(&in, code, decoder);
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
    return 0;
}
