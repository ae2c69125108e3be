/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Checks, seeded randomness, and arithmetic that owes nothing to the code under test. */
#pragma once

#include <softrs/softrs.h>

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

/* Sets SOFTRS_SIMD; an empty name lifts the cap. */
void cap_kernels(const char *name);

void reseed(void);
int below(int limit);
int between(int least, int most);
double gaussian(void);
void fill(uint8_t *bytes, int count, int limit);
void shuffle(uint8_t *order, int count);

uint8_t slow_multiply(uint8_t a, uint8_t b, int poly);
int random_primitive_polynomial(int m);

softrs_code *make_code(softrs_code_options options);
softrs_code *random_generalised_code(int m, int n, int k);

/* NULL if the options are refused. */
softrs_decoder *make_decoder(const softrs_code *code, softrs_decoder_options options);

void random_codeword(const softrs_code *code, uint8_t *word);
bool is_codeword(const softrs_code *code, const uint8_t *word);
void add_noise(const softrs_code *code, const uint8_t *word, double sigma, float *soft);

/* Every codeword of a tiny generalised code, by evaluating every polynomial. For free(). */
uint8_t *all_codewords(const softrs_code *code, int *count);
