/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Checks, seeded randomness, and arithmetic that owes nothing to the code under test. */
#pragma once

#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
_Noreturn void fail(const char *file, int line, const char *condition);

typedef struct test {
    const char *name;
    void (*run)(void);
} test;

#define TEST(function)                                                                             \
    {                                                                                              \
#function, function                                                                        \
    }

/* Goes through the fields of this width in turn. */
static inline int m_of_trial(int trial)
{
    return WIDE ? 9 + trial % 8 : 2 + trial % 7;
}

/* Sets SOFTRS_SIMD; an empty name lifts the cap. */
void cap_kernels(const char *name);

void reseed(void);
int below(int limit);
int between(int least, int most);
double gaussian(void);
void fill_bytes(void *bytes, size_t count, int limit);
void fill(symbol_t *symbols, int count, int limit);
void shuffle(symbol_t *order, int count);

symbol_t slow_multiply(symbol_t a, symbol_t b, int poly);
int random_primitive_polynomial(int m);

softrs_code *make_code(softrs_code_options options);
softrs_code *random_generalised_code(int m, int n, int k);

/* NULL if the options are refused. */
softrs_decoder *make_decoder(const softrs_code *code, softrs_decoder_options options);

void random_codeword(const softrs_code *code, symbol_t *word);
bool is_codeword(const softrs_code *code, const symbol_t *word);
void add_noise(const softrs_code *code, const symbol_t *word, double sigma, float *soft);

/* Every codeword of a tiny generalised code, by evaluating every polynomial. For free(). */
symbol_t *all_codewords(const softrs_code *code, int *count);
