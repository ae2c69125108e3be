/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The judge's tests of whether noise could have produced a candidate. */
#pragma once

#include "evidence/word.h"
#include "noise_bound.h"
#include "value_bound.h"

/* The weights that closeness to the hard decisions is measured in. */
typedef enum noise_test {
    BIT_LEVELS,
    CAPPED_BIT_LEVELS,
    BURST_LEVELS,
    SYMBOL_LEVELS,
    VALUE_COSTS,
    NOISE_TEST_COUNT
} noise_test;

/* Within `believed`, noise explains a candidate too rarely; within `certain`, all but never. */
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

/* It is never under the chance that hard decoding takes noise for a codeword. */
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

/* The most that a candidate may weigh in one test, to be believed or to be beyond doubt. */
int guard_limit(guard *g, noise_test test, bool beyond_doubt);

/* What the candidate weighs in one test. */
int guard_weight(guard *g, const pattern *errors, noise_test test);

bool guard_passes(guard *g, const pattern *errors, bool beyond_doubt);

/*
 * Confidently wrong symbols make the sent word look unlikely. So a rival must clearly beat the
 * hard decoder's answer also when such symbols are forgiven.
 */
bool guard_overrules(const guard *g, const pattern *errors, const pattern *hard_answer);
