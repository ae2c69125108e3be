/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Declares the stages, which are a decoder's searches. Each gets a word that hard decoding has
 * seen, the judge to propose patterns to, its own workspace, and a plan or a budget. Each returns
 * the work that it did.
 */
#pragma once

#include "judge/judge.h"
#include "list_plan.h"

/*
 * The work of one hard decoding of a syndrome. It is linear in r while the terms fit one block of
 * the vector kernel, and quadratic past that. Wide symbols take twice as long, and their search for
 * roots counts too.
 */
static inline work key_equation_work(const softrs_code *code)
{
    const work solving = 150 + code->r * (code->r + 2 > BLOCK ? code->r : 5);
    return WIDE ? 2 * solving + code->n * code->r / 24 : solving;
}

work gmd_work(const softrs_code *code, int erased);
work gmd_search(received_word *word, judge *j);
work chase_search(received_word *word, judge *j, work budget);

typedef struct fraction {
    polynomial a, b;
} fraction;

/* What search_locators() last went through. */
typedef struct locator_search {
    fraction pairs[MAX_ELL]; /* Q's roots are among them */
    int count, L;
    curve q;
} locator_search;

/* The workspace of the list decoders. None reads what an earlier call left about a word. */
typedef struct interpolator {
    _Alignas(BLOCK) symbol_t workspace[WORKSPACE_SIZE];
    locator_search locators;
    curve_point points[MAX_CONDITIONS];
    series_roots roots;
    int multipliers_length; /* the code length that multipliers[] is for */
    symbol_t multipliers[MAX_N];
} interpolator;

/* For release(). */
interpolator *interpolator_create(const softrs_code *code, size_t *bytes);

/*
 * A multiplicity s_i for each of the L least reliable positions. The list holds every codeword
 * with e errors for which the sum of s_i over them, plus ell * (tau - e), reaches `needed`.
 */
typedef struct grading {
    int tau, ell, needed;
    int L, conditions, max_errors;
    uint8_t multiplicities[MAX_N]; /* by rank */
} grading;

work search_locators(received_word *word, judge *j, interpolator *lists, const grading *plan,
                     softrs_stage stage);

/* With the plan's one multiplicity for all its L positions. */
work rational_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan,
                     softrs_stage stage);

/* With multiplicities from eta, if `burst_share` < 1 of the errors are expected to ignore it. */
void grade_positions(received_word *word, const list_plan *plan, float burst_share, grading *out);
work graded_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan,
                   float burst_share);

/* A series of list decodings, for noise and for bursts. */
work ladder_search(received_word *word, judge *j, interpolator *lists, work budget);

work gs_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan);
work kv_search(received_word *word, judge *j, interpolator *lists, const list_plan *plan);

/*
 * Interpolates through the first `count` points of `lists`, whose y are symbols and whose x are
 * positions, and proposes the codewords that score above the curve's degree within the radius.
 */
work message_search(const received_word *word, judge *j, interpolator *lists, int count, int radius,
                    softrs_stage stage);

/* For words with a likelihood for every value, on the codes that it suits. */
typedef struct pencil_walk pencil_walk;
bool walk_suits(const softrs_code *code);
pencil_walk *pencil_walk_create(size_t *bytes);
work pencil_search(received_word *word, judge *j, pencil_walk *walk, work budget);

/*
 * Ordered-statistics search, on the codes that it suits. It goes on where it stopped; its first
 * round is always made.
 */
typedef struct bit_search bit_search;
bool bit_search_suits(const softrs_code *code);
bit_search *bit_search_create(const softrs_code *code, size_t *bytes);
void bit_search_begin(bit_search *s);
work bit_search_continue(received_word *word, judge *j, bit_search *s, work budget);

/* What each round takes to solve the checks, at the code's present length. */
work bit_solving_work(const bit_search *s, const softrs_code *code);

/* Whether it has tried every codeword that could win by its bits. */
bool bit_search_exhausted(const bit_search *s);

/*
 * Rounds for errors that come in runs, as differential decoding and fades make them: adjacent bits
 * count as one, and a bit among weak ones counts as weak.
 */
work bit_search_runs(received_word *word, judge *j, bit_search *s, work budget);
