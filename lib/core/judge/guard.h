/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The guard, which keeps false decodes within max_false_accept. It tests whether noise could have
 * come as close to a codeword as the received word is to a proposed one.
 */
#pragma once

#include "evidence/word.h"
#include "noise_bound.h"
#include "value_bound.h"

/* Each test measures the distance from the hard decisions with other weights. */
typedef enum noise_test {
    BIT_LEVELS,
    CAPPED_BIT_LEVELS,
    BURST_LEVELS,
    SYMBOL_LEVELS,
    VALUE_COSTS,
    NOISE_TEST_COUNT
} noise_test;

/* Two distances. Noise comes within `believed` rarely enough, and within `certain` almost never. */
typedef struct closeness {
    int believed, certain;
} closeness;

typedef struct guard {
    noise_table bit_table, symbol_table;

    /* For the code's present length. */
    double max_false_accept;
    closeness symbol_count;
    int certain_bit_count;

    /* For the present word. */
    received_word *word;
    bool by_bits;
    bool measured[NOISE_TEST_COUNT];
    closeness limits[NOISE_TEST_COUNT];
    noise_curve curves[VALUE_COSTS];
    uint8_t symbol_weights[MAX_N];
    value_bound values;
} guard;

void guard_init(guard *g, int m);

/* The default max_false_accept. It is never under the chance that hard decoding accepts noise. */
double default_false_accept(const softrs_code *code);

/* A max_false_accept of 1 turns the guard off, and 0 is the default. */
void guard_configure(guard *g, const softrs_code *code, double max_false_accept);

static inline bool guard_is_on(const guard *g)
{
    return g->max_false_accept < 1;
}

/* Whether so few changes are beyond doubt by their number alone. It needs no guard_begin(). */
bool guard_obvious(const guard *g, const pattern *errors);

/* The word has its levels if `by_bits`, and is ranked unless it has nothing but soft bits. */
void guard_begin(guard *g, received_word *word, bool by_bits);

/* The most that a proposal may weigh in one test, to be believed or to be beyond doubt. */
int guard_limit(guard *g, noise_test test, bool beyond_doubt);

/* What a proposal weighs in one test. */
int guard_weight(guard *g, const pattern *errors, noise_test test);

bool guard_passes(guard *g, const pattern *errors, bool beyond_doubt);

/*
 * Whether a proposal may replace the hard decoder's answer. Confidently wrong symbols make the sent
 * word look unlikely, so the proposal must win clearly even when their cost is capped.
 */
bool guard_overrules(const guard *g, const pattern *errors, const pattern *hard_answer);
