/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Chooses and checks the list decoders' parameters, and works out what follows from them. */
#pragma once

#include "algebra/interpolation.h"
#include "code/code.h"

typedef struct list_plan {
    int tau, L, tau_L;
    int s, ell, conditions; /* conditions is 0 if hard decoding already reaches tau */
    int max_errors;         /* the most that the root search must allow for */
    int multiplicity_sum;
} list_plan;

/* Each reads its own options, where zero asks for the default. */
softrs_status plan_reduced(const softrs_code *code, const softrs_decoder_options *options,
                           list_plan *plan, softrs_error *error);
softrs_status plan_graded(const softrs_code *code, const softrs_decoder_options *options,
                          list_plan *plan, softrs_error *error);
softrs_status plan_wu(const softrs_code *code, const softrs_decoder_options *options,
                      list_plan *plan, softrs_error *error);
softrs_status plan_gs(const softrs_code *code, const softrs_decoder_options *options,
                      list_plan *plan, softrs_error *error);
softrs_status plan_kv(const softrs_code *code, const softrs_decoder_options *options,
                      list_plan *plan, softrs_error *error);

/* The reduced decoder, with some of tau_L, s and ell chosen. */
softrs_status plan_chosen(const softrs_code *code, const softrs_parameters *asked, list_plan *plan,
                          softrs_error *error);

/* The paper's tau_L: the least for which some s and ell make Q exist. */
int least_tau_L(const softrs_code *code, int tau, int L);

/* The coefficients that Q is sure to have, whatever the word. */
int unknowns_of(const softrs_code *code, const list_plan *plan);

/* With tau, L and tau_L as asked; s and ell too, or where they are 0 the least that serve. */
bool fit_parameters(const softrs_code *code, const softrs_parameters *asked, int max_conditions,
                    list_plan *plan);

static inline int conditions_of(int points, int s)
{
    return points * s * (s + 1) / 2;
}

/* Wu's decoder at the largest radius past (n - k) / 2 that fits within the conditions, if any. */
bool fit_widest_wu(const softrs_code *code, int max_conditions, list_plan *plan);

/* The graded decoder's tau and ell, for `excess` times the usual errors past d / 2, if they fit. */
bool fit_graded(const softrs_code *code, int conditions, double excess, list_plan *plan);

/* The least D for which the plan's curve has more unknowns below degree D than `conditions`. */
int least_degree(const softrs_code *code, const list_plan *plan, int conditions);

/* The smallest shape that has more monomials than `conditions`, when y is a message polynomial. */
curve_shape message_shape(const softrs_code *code, int conditions);

/* The paper's guarantee, for a word with that many errors in all and in the L positions. */
static inline bool plan_covers(const list_plan *plan, int errors, int errors_in_L)
{
    return plan->s * errors_in_L + plan->ell * (plan->tau - errors) >= plan->s * plan->tau_L;
}

/*
 * The work of one list decoding, fitted to timings. Each condition updates ell + 1 rows, which are
 * about as long as the conditions. A product of wide symbols is four products of bytes.
 */
static inline work interpolation_work(int conditions, int ell)
{
    return (3000 + (work)conditions * (ell + 4) * (conditions + 200) / 120) * SYMBOL_BYTES *
           SYMBOL_BYTES;
}
