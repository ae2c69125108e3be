/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Timed loops over a batch of frames, for us and for our peers. Each returns its seconds. */
#include "timing.h"

#include <dlfcn.h>
#include <fec.h>
#include <softrs/softrs.h>

softrs_code *make_code(int n, int k, int m, int poly, int fcr, int prim, int dual)
{
    const softrs_code_options o = {.size = sizeof o,
                                   .n = n,
                                   .k = k,
                                   .m = m,
                                   .poly = poly,
                                   .fcr = fcr,
                                   .prim = prim,
                                   .dual_basis = dual};
    softrs_code *code;
    softrs_code_create(&o, &code, NULL);
    return code;
}

softrs_decoder *make_decoder(const softrs_code *code, const char *algorithm, const char *effort,
                             int tau, int L)
{
    const softrs_decoder_options o = {
        .size = sizeof o, .algorithm = algorithm, .effort = effort, .tau = tau, .L = L};
    softrs_decoder *decoder;
    softrs_decoder_create(code, &o, &decoder, NULL);
    return decoder;
}

double time_encode(const softrs_code *code, const uint8_t *in, uint8_t *out, size_t frames,
                   size_t n, size_t k)
{
    const double start = now();
    for (size_t i = 0; i < frames; i++)
        softrs_encode(code, in + i * k, k, out + i * n, NULL);
    return now() - start;
}

double time_symbols(softrs_decoder *decoder, const uint8_t *in, uint8_t *out, size_t frames,
                    size_t n)
{
    softrs_result result;
    const double start = now();
    for (size_t i = 0; i < frames; i++)
        softrs_decode_symbols(decoder, in + i * n, NULL, NULL, out + i * n, &result, NULL);
    return now() - start;
}

/* `each`, unless NULL, gets the seconds of every frame. */
double time_soft(softrs_decoder *decoder, const float *in, uint8_t *out, size_t frames, size_t n,
                 size_t bits, double *each)
{
    const double start = now();
    for (size_t i = 0; i < frames; i++) {
        const double before = each ? now() : 0;
        softrs_decode(decoder, in + i * bits, out + i * n);
        if (each)
            each[i] = now() - before;
    }
    return now() - start;
}

/* Works in place. `entry` is 0 for the general functions, 1 for *_rs_8 and 2 for *_rs_ccsds. */
double time_libfec(const softrs_code *code, int entry, int decoding, uint8_t *words, size_t frames)
{
    const softrs_code_options o = *softrs_code_describe(code);
    void *const rs = init_rs_char(o.m, o.poly, o.fcr, o.prim, o.n - o.k, (1 << o.m) - 1 - o.n);
    const double start = now();
    for (uint8_t *word = words; word < words + frames * (size_t)o.n; word += o.n) {
        if (decoding && entry)
            (entry == 1 ? decode_rs_8 : decode_rs_ccsds)(word, NULL, 0, 0);
        else if (decoding)
            decode_rs_char(rs, word, NULL, 0);
        else if (entry)
            (entry == 1 ? encode_rs_8 : encode_rs_ccsds)(word, word + o.k, 0);
        else
            encode_rs_char(rs, word, word + o.k);
    }
    const double seconds = now() - start;
    free_rs_char(rs);
    return seconds;
}

/* For a wide code, whose frames of `width` items are messages, symbols or soft bits. */
double time_wide(const softrs_code *code, softrs_decoder *decoder, const void *in, uint16_t *out,
                 size_t frames, size_t width)
{
    const size_t n = (size_t)softrs_code_describe(code)->n;
    const uint16_t *const symbols = in;
    softrs_result result;
    const double start = now();
    for (size_t i = 0; i < frames; i++, out += n)
        if (width < n)
            softrs_encode16(code, symbols + i * width, width, out, NULL);
        else if (width == n)
            softrs_decode_symbols16(decoder, symbols + i * n, NULL, NULL, out, &result, NULL);
        else
            softrs_decode16(decoder, (const float *)in + i * width, out);
    return now() - start;
}

double time_wide_libfec(const softrs_code *code, int decoding, unsigned *words, size_t frames)
{
    const softrs_code_options o = *softrs_code_describe(code);
    void *const rs = init_rs_int(o.m, o.poly, o.fcr, o.prim, o.n - o.k, (1 << o.m) - 1 - o.n);
    const double start = now();
    for (unsigned *word = words; word < words + frames * (size_t)o.n; word += o.n)
        if (decoding)
            decode_rs_int(rs, word, NULL, 0);
        else
            encode_rs_int(rs, word, word + o.k);
    const double seconds = now() - start;
    free_rs_int(rs);
    return seconds;
}

/* Decodes conventional CCSDS words to messages. Returns -1 if libcorrect is not installed. */
double time_libcorrect(const uint8_t *words, uint8_t *messages, size_t frames)
{
    void *const library = dlopen("libcorrect.so", RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return -1;
    void *(*create)(uint16_t, uint8_t, uint8_t, size_t);
    long (*decode)(void *, const uint8_t *, size_t, uint8_t *);
    void (*destroy)(void *);
    *(void **)&create = dlsym(library, "correct_reed_solomon_create");
    *(void **)&decode = dlsym(library, "correct_reed_solomon_decode");
    *(void **)&destroy = dlsym(library, "correct_reed_solomon_destroy");
    void *const rs = create(0x187, 112, 11, 32);
    decode(rs, words, 255, messages); /* it builds its tables on first use */
    const double start = now();
    for (size_t i = 0; i < frames; i++)
        decode(rs, words + i * 255, 255, messages + i * 223);
    const double seconds = now() - start;
    destroy(rs);
    dlclose(library);
    return seconds;
}
