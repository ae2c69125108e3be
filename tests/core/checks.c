/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "checks.h"

#include <math.h>

static uint64_t state;

void fail(const char *file, int line, const char *condition)
{
    printf("FAILED at %s:%d: %s\n", file, line, condition);
    exit(1);
}

void cap_kernels(const char *name)
{
#if defined(_WIN32)
    CHECK(_putenv_s("SOFTRS_SIMD", name) == 0);
#else
    CHECK(setenv("SOFTRS_SIMD", name, 1) == 0);
#endif
}

void reseed(void)
{
    state = 2014;
}

static uint32_t next(void)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    const uint64_t mixed = (state ^ state >> 32) * 0xd6e8feb86659fd93ULL;
    return (uint32_t)(mixed >> 32);
}

int below(int limit)
{
    return (int)((uint64_t)next() * (uint64_t)limit >> 32);
}

int between(int least, int most)
{
    return least + below(most - least + 1);
}

double gaussian(void)
{
    const double radius = sqrt(-2 * log((next() + 0.5) / 0x1p32));
    return radius * cos(6.283185307179586 * next() / 0x1p32);
}

void fill_bytes(void *bytes, size_t count, int limit)
{
    for (size_t i = 0; i < count; i++)
        ((uint8_t *)bytes)[i] = (uint8_t)below(limit);
}

void fill(symbol_t *symbols, int count, int limit)
{
    for (int i = 0; i < count; i++)
        symbols[i] = (symbol_t)below(limit);
}

void shuffle(symbol_t *order, int count)
{
    for (int i = 0; i < count; i++) {
        const int j = below(i + 1);
        order[i] = j < i ? order[j] : 0;
        order[j] = (symbol_t)i;
    }
}

symbol_t slow_multiply(symbol_t a, symbol_t b, int poly)
{
    int product = 0;
    for (int shifted = a; b; b >>= 1) {
        product ^= b & 1 ? shifted : 0;
        shifted <<= 1;
        shifted ^= (shifted ^ poly) < shifted ? poly : 0;
    }
    return (symbol_t)product;
}

int random_primitive_polynomial(int m)
{
    for (;;) {
        const int poly = 1 << m | below(1 << m) | 1;
        int order = 1;
        for (symbol_t power = 2; power != 1; order++)
            power = slow_multiply(power, 2, poly);
        if (order == (1 << m) - 1)
            return poly;
    }
}

softrs_code *make_code(softrs_code_options options)
{
    softrs_code *code;
    options.size = sizeof options;
    CHECK(softrs_code_create(&options, &code, NULL) == SOFTRS_OK);
    return code;
}

softrs_code *random_generalised_code(int m, int n, int k)
{
    symbol_t points[MAX_LENGTH], multipliers[MAX_LENGTH];
    shuffle(points, 1 << m);
    for (int j = 0; j < n; j++)
        multipliers[j] = (symbol_t)between(1, (1 << m) - 1);
    return make_code((softrs_code_options) {
        .n = n, .k = k, .m = m, .poly = random_primitive_polynomial(m),

#if defined(SOFTRS_WIDE)
        .points16 = points, .multipliers16 = multipliers
#else
        .points = points, .multipliers = multipliers
#endif
    });
}

softrs_decoder *make_decoder(const softrs_code *code, softrs_decoder_options options)
{
    softrs_decoder *decoder;
    options.size = sizeof options;
    softrs_decoder_create(code, &options, &decoder, NULL);
    return decoder;
}

void random_codeword(const softrs_code *code, symbol_t *word)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    symbol_t message[MAX_LENGTH];
    fill(message, o->k, 1 << o->m);
    CHECK(softrs_encode(code, message, (size_t)o->k, word, NULL) == SOFTRS_OK);
}

bool is_codeword(const softrs_code *code, const symbol_t *word)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    symbol_t again[MAX_LENGTH];
    return softrs_encode(code, word + softrs_message_offset(code), (size_t)o->k, again, NULL) ==
               SOFTRS_OK &&
           same_symbols(word, again, o->n);
}

void add_noise(const softrs_code *code, const symbol_t *word, double sigma, float *soft)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    for (int i = 0; i < o->n * o->m; i++)
        soft[i] =
            (float)(2 * (word[i / o->m] >> (o->lsb_first ? i % o->m : o->m - 1 - i % o->m) & 1) -
                    1 + sigma * gaussian());
}

symbol_t *all_codewords(const softrs_code *code, int *count)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    *count = 1 << o->m * o->k;
    symbol_t *const words = malloc(sizeof *words * (size_t)*count * (size_t)o->n);
    CHECK(words);
    for (int index = 0; index < *count; index++)
        for (int j = 0; j < o->n; j++) {
            symbol_t value = 0;
            for (int i = 0; i < o->k; i++)
                value = slow_multiply(value, WIDE ? o->points16[j] : o->points[j], o->poly) ^
                        (index >> o->m * i & ((1 << o->m) - 1));
            words[index * o->n + j] =
                slow_multiply(value, WIDE ? o->multipliers16[j] : o->multipliers[j], o->poly);
        }
    return words;
}
