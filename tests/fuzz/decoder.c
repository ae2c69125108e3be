/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Any code, any decoder and any frame give a refusal, a failure or a codeword. Like the core, it is
 * compiled for each width of symbol.
 */
#include "input.h"

/* Some frames are longer than a word that is searched, or than a table of checks. */
enum { MAX_FRAME = WIDE ? 3 * MAX_N : 3 * 256, MOST_PARITY = 600 };

static softrs_code *take_code(input *in)
{
    static symbol_t points[MAX_LENGTH], multipliers[MAX_LENGTH];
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
    if (WIDE && o.n < 1000 && o.n > 0 && o.k > 0) { /* a byte is a fine size for the parity */
        o.n <<= layout >> 6 << 1;
        o.k = o.n - o.k;
    }
    for (int i = 0; i < 6; i++)
        *numbers[i] = extras >> i & 1 ? take_int(in) : 0;
    if (layout & 32) {
        const uint8_t start = take_byte(in), multiplier = take_byte(in);
        for (int j = 0; j < MAX_LENGTH; j++) {
            points[j] = (symbol_t)(j ^ start);
            multipliers[j] = j % 2 ? multiplier : 1;
        }

#if defined(SOFTRS_WIDE)
        o.points16 = points;
        o.multipliers16 = multipliers;
#else
        o.points = points;
        o.multipliers = multipliers;
#endif
    }
    if (o.n > MAX_FRAME && o.n <= MAX_WIDE_LENGTH) /* such a code takes too long to make */
        return NULL;
    softrs_code *code;
    softrs_error error = {""};
    REQUIRE(softrs_code_create(&o, &code, &error) ? !code && error.message[0] : code != NULL);
    return code;
}

static softrs_result decode_somehow(input *in, const softrs_code *code, softrs_decoder *decoder,
                                    symbol_t *frame, size_t length)
{
    static float values[MAX_FRAME * (WIDE ? SYMBOL_BITS : 256)];
    static symbol_t list[SOFTRS_MAX_LIST * MAX_N];
    const int m = softrs_code_describe(code)->m;
    const uint8_t kind = take_byte(in);
    if (kind % 4 < 2) {
        take_soft_bits(in, frame, length, m, values);
        return (kind & 4 ? softrs_decode_llrs : softrs_decode)(decoder, values, frame);
    }
    if (!WIDE && kind % 4 == 2) {
        for (size_t i = 0; i < length << m; i++)
            values[i] = take_float(in) * (frame[i >> m] == i % (1U << m) ? 9.0F : 1.0F);
        return kind & 8 ? softrs_decode_powers(decoder, values, (uint8_t *)frame)
                        : softrs_decode_likelihoods(decoder, values, kind & 4, (uint8_t *)frame);
    }
    uint8_t erasures[MAX_FRAME];
    for (size_t j = 0; j < length; j++) {
        values[j] = take_float(in);
        erasures[j] = values[j] == 0;
        frame[j] ^= values[j] < 0
                        ? (symbol_t)(257 * take_byte(in)) >> (kind & 32 ? 0 : SYMBOL_BITS - m)
                        : 0;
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
    symbol_t message[MAX_FRAME], frame[MAX_FRAME], again[MAX_FRAME];
    for (size_t j = 0; j < k; j++)
        message[j] = (symbol_t)(j * 37 % (1U << o->m));
    REQUIRE(!softrs_encode(code, message, k, frame, NULL) &&
            !softrs_decoder_set_length(decoder, n, NULL));
    if (decode_somehow(in, code, decoder, frame, n).ok)
        REQUIRE(!softrs_encode(code, frame + softrs_message_offset(code), k, again, NULL) &&
                same_symbols(frame, again, (ptrdiff_t)n));
}

static bool is_worth_trying(const softrs_code_options *o)
{
    return (o->m > 8) == WIDE && o->interleave <= 3 && o->n * o->interleave <= MAX_FRAME &&
           o->n - o->k <= MOST_PARITY;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input in = {data, size, 0};
    softrs_code *const code = take_code(&in);
    const softrs_decoder_options options = take_decoder_options(&in);
    softrs_decoder *decoder = NULL;
    if (code && !softrs_decoder_create(code, &options, &decoder, NULL) &&
        is_worth_trying(softrs_code_describe(code))) {
        try_frame(&in, code, decoder);
        const softrs_decoder_options changed = take_decoder_options(&in);
        softrs_decoder_configure(decoder, &changed, NULL);
        try_frame(&in, code, decoder);
    }
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
    return 0;
}
