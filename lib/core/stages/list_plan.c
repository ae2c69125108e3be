/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "list_plan.h"

#include <math.h>
#include <stdio.h>

/*
 * The most conditions of a default plan. The paper's own have about as many, and take some tens of
 * microseconds.
 */
enum { DEFAULT_CONDITIONS = 300 };

/* The graded decoder's default number of conditions, which costs what the paper's L = 25 does. */
enum { GRADED_CONDITIONS = 250 };

int least_tau_L(const softrs_code *code, int tau, int L)
{
    return (int)sqrt((double)L * (2 * tau - code->r - 1)) + 1;
}

static bool fits_workspace(int ell, int conditions, int x_degree, int terms)
{
    return interpolation_size(ell, conditions, x_degree) + root_search_size(ell, terms) <=
           WORKSPACE_SIZE;
}

int unknowns_of(const softrs_code *code, const list_plan *p)
{
    const int w = 2 * p->tau - code->r - 1;
    return (p->ell + 1) * p->s * p->tau_L - w * p->ell * (p->ell + 1) / 2;
}

/* The smallest s, then the smallest ell, that leave more unknowns than conditions; if not set. */
static bool choose_multiplicity(const softrs_code *code, list_plan *p, int max_conditions,
                                bool ell_from_s)
{
    const int w = 2 * p->tau - code->r - 1, s = p->s, ell = p->ell;
    const int most_s = s ? s : max_conditions;
    for (p->s = max_int(s, 1);
         p->s <= most_s && (p->conditions = conditions_of(p->L, p->s)) <= max_conditions; p->s++) {
        /* A larger ell than this has fewer unknowns. */
        const int most_ell = ell ? ell
                             : w ? min_int(MAX_ELL, (p->s * p->tau_L - 1) / w + 1)
                                 : MAX_ELL;
        for (p->ell = ell ? ell : ell_from_s ? p->s : 1; p->ell <= most_ell; p->ell++)
            if (unknowns_of(code, p) > p->conditions)
                return true;
    }
    return false;
}

static bool rational_fits(const softrs_code *code, const list_plan *p)
{
    return fits_workspace(p->ell, p->conditions,
                          p->s * p->tau_L - 1 + p->ell * (p->max_errors - p->tau),
                          2 * p->max_errors - code->r);
}

/* Wu's decoder takes all n positions, and asks for all tau errors among them. */
static bool fit_wu_within(const softrs_code *code, int max_conditions, list_plan *plan)
{
    plan->tau_L = plan->max_errors = plan->tau;
    plan->s = plan->ell = 0;
    return choose_multiplicity(code, plan, max_conditions, true) && rational_fits(code, plan);
}

static bool fit_wu(const softrs_code *code, list_plan *plan)
{
    return fit_wu_within(code, MAX_CONDITIONS, plan);
}

bool fit_widest_wu(const softrs_code *code, int max_conditions, list_plan *plan)
{
    list_plan wider = {.tau = code->r / 2 + 1, .L = code->n};
    for (; wider.tau <= code->r && fit_wu_within(code, max_conditions, &wider); wider.tau++)
        *plan = wider;
    return wider.tau > code->r / 2 + 1;
}

bool fit_parameters(const softrs_code *code, const softrs_parameters *asked, int max_conditions,
                    list_plan *plan)
{
    const int tau = asked->tau, L = asked->L;
    *plan = (list_plan){tau, L, asked->tau_L, asked->s, asked->ell, .max_errors = tau};
    if (!choose_multiplicity(code, plan, max_conditions, false))
        return false;
    /* No plan that passes the test above covers d errors or more. */
    for (int errors = tau; errors <= code->r; errors++)
        if (plan_covers(plan, errors, min_int(errors, L)))
            plan->max_errors = errors;
    return rational_fits(code, plan);
}

/* The reduced decoder's plan for a tau above (n - k) / 2, if one fits within the conditions. */
static bool fit_reduced(const softrs_code *code, int tau, int L, int max_conditions,
                        list_plan *plan)
{
    const int tau_L = least_tau_L(code, tau, L);
    return tau_L <= min_int(tau, L) &&
           fit_parameters(code, &(softrs_parameters){tau, L, tau_L, 0, 0}, max_conditions, plan);
}

/* Where sqrt(L * w) falls just short of the least tau_L, that takes a huge s. The next is cheap. */
static bool fit_next_tau_L(const softrs_code *code, int tau, int L, list_plan *plan)
{
    const int least = least_tau_L(code, tau, L), past_hard = code->r / 2 + 1;
    return least <= min_int(tau, L) &&
           fit_parameters(code, &(softrs_parameters){tau, L, least + 1, 0, 0}, MAX_CONDITIONS,
                          plan) &&
           plan_covers(plan, past_hard, min_int(past_hard, L));
}

/* The largest L up to 7/8 of the parity that is cheap; failing that, the smallest that works. */
static bool fit_default_L(const softrs_code *code, int tau, list_plan *plan)
{
    for (int L = max_int(7 * code->r / 8, 2); L > 0; L--)
        if (fit_reduced(code, tau, L, DEFAULT_CONDITIONS, plan))
            return true;
    for (int L = 1; L <= code->n; L++)
        if (fit_reduced(code, tau, L, MAX_CONDITIONS, plan))
            return true;
    return false;
}

/* One more error for each 24 parity symbols, or 16 at rates up to 3/5: what a cheap plan covers. */
static int default_reach(const softrs_code *code)
{
    return min_int(code->r / (5 * code->k > 3 * code->n ? 24 : 16), 3);
}

/* With L = 0, one past (n - k) / 2 always fits. */
static bool fit_default_tau(const softrs_code *code, int L, list_plan *plan)
{
    const int first = code->r / 2 + 1;
    for (int tau = first + default_reach(code); tau >= first; tau--)
        if (L ? fit_reduced(code, tau, L, MAX_CONDITIONS, plan) : fit_default_L(code, tau, plan))
            return true;
    return false;
}

static softrs_status explain_reduced(const softrs_code *code, int tau, int L, softrs_error *error)
{
    const bool tau_in_range = tau > code->r / 2 && tau <= code->r;
    list_plan usual = {0};
    if (!tau_in_range || !fit_default_L(code, tau, &usual))
        fit_default_tau(code, 0, &usual);
    char advice[48];
    (void)snprintf(advice, sizeof advice, "tau = %d with L = %d works", usual.tau, usual.L);

    if (tau && !tau_in_range)
        return REFUSE(error, SOFTRS_INVALID,
                      "tau = %d must be above the hard decoder's %d and at most n - k = %d; %s",
                      tau, code->r / 2, code->r, advice);
    if (L < 0 || L > code->n)
        return REFUSE(error, SOFTRS_INVALID, "L = %d must be from 1 to n = %d; %s", L, code->n,
                      advice);
    tau = tau ? tau : code->r / 2 + 1;
    L = L ? L : 2 * tau - code->r;
    const int tau_L = least_tau_L(code, tau, L);
    if (tau_L > min_int(tau, L))
        return REFUSE(error, SOFTRS_INVALID,
                      "tau = %d with L = %d needs tau_L = %d errors among the L positions, which "
                      "is more than %s; %s",
                      tau, L, tau_L, tau_L > L ? "L" : "tau", advice);
    return REFUSE(
        error, SOFTRS_LIMIT,
        "tau = %d with L = %d is over the limits of %d conditions, a list of %d and %d MB; %s", tau,
        L, MAX_CONDITIONS, MAX_ELL, WORKSPACE_MB, advice);
}

static bool fit_pair(const softrs_code *code, int tau, int L, list_plan *plan)
{
    if (fit_reduced(code, tau, L, MAX_CONDITIONS, plan))
        return true;
    *plan = (list_plan){.tau = tau, .L = L};
    return (L == code->n && fit_wu(code, plan)) || fit_next_tau_L(code, tau, L, plan);
}

softrs_status plan_reduced(const softrs_code *code, const softrs_decoder_options *options,
                           list_plan *plan, softrs_error *error)
{
    const int tau = options->tau, L = options->L, first = code->r / 2 + 1;
    bool fits = L >= 0 && L <= code->n;
    if (tau == 0)
        fits = fits && (fit_default_tau(code, L, plan) || fit_pair(code, first, L, plan));
    else
        fits = fits && tau >= first && tau <= code->r &&
               (L ? fit_pair(code, tau, L, plan) : fit_default_L(code, tau, plan));
    return fits ? SOFTRS_OK : explain_reduced(code, tau, L, error);
}

int least_degree(const softrs_code *code, const list_plan *plan, int conditions)
{
    const int w = 2 * plan->tau - code->r - 1;
    return (conditions + w * plan->ell * (plan->ell + 1) / 2) / (plan->ell + 1) + 1;
}

/*
 * A word of d / 2 + x errors must score about ell * x + conditions / (ell + 1), whatever tau is.
 * ell makes that least at the x where words are lost, which is fitted to codes from (15,9) to
 * (255,239).
 */
bool fit_graded(const softrs_code *code, int conditions, double excess, list_plan *plan)
{
    const double x = excess * fmax(code->r * (0.07 + 0.12 * code->r / code->n), 1.3);
    *plan = (list_plan){.tau = code->r / 2 + 1,
                        .ell = max_int((int)(sqrt(conditions / x) - 0.5), 1),
                        .conditions = conditions};
    const int x_degree = least_degree(code, plan, conditions) + plan->ell * (code->r - plan->tau);
    return plan->ell <= MAX_ELL && fits_workspace(plan->ell, conditions, x_degree, code->r);
}

softrs_status plan_graded(const softrs_code *code, const softrs_decoder_options *options,
                          list_plan *plan, softrs_error *error)
{
    const int conditions = options->conditions ? options->conditions : GRADED_CONDITIONS;
    if (conditions > 0 && conditions <= MAX_CONDITIONS && fit_graded(code, conditions, 1, plan))
        return SOFTRS_OK;
    return REFUSE(error, conditions < 0 ? SOFTRS_INVALID : SOFTRS_LIMIT,
                  "conditions = %d must be from 1 to %d; %d is usual", conditions, MAX_CONDITIONS,
                  GRADED_CONDITIONS);
}

curve_shape message_shape(const softrs_code *code, int conditions)
{
    curve_shape shape = {.y_weight = code->k - 1, .max_degree = -1, .conditions = conditions};
    const int max_ell = min_int(MAX_ELL, shape.y_weight ? MAX_ELL : code->gf.size);
    for (int monomials = 0; monomials <= conditions; monomials += shape.ell + 1) {
        shape.max_degree++;
        while (shape.ell < max_ell && (shape.ell + 1) * shape.y_weight <= shape.max_degree)
            shape.ell++;
    }
    return shape;
}

static bool message_fits(const softrs_code *code, const curve_shape *shape)
{
    return fits_workspace(shape->ell, shape->conditions, shape->max_degree, code->k);
}

static bool fit_gs(const softrs_code *code, list_plan *plan)
{
    for (plan->s = 1; (plan->conditions = conditions_of(code->n, plan->s)) <= MAX_CONDITIONS;
         plan->s++) {
        const curve_shape shape = message_shape(code, plan->conditions);
        plan->ell = shape.ell;
        if (shape.max_degree < plan->s * (code->n - plan->tau))
            return message_fits(code, &shape);
    }
    return false;
}

static bool fit_radius(const softrs_code *code, int tau,
                       bool (*fit)(const softrs_code *, list_plan *), list_plan *plan)
{
    *plan = (list_plan){.tau = tau, .L = code->n, .max_errors = tau};
    return tau == code->r / 2 || fit(code, plan);
}

/* The default radius is the largest within the Johnson bound and the limits. */
static softrs_status plan_radius(const softrs_code *code, int tau,
                                 bool (*fit)(const softrs_code *, list_plan *), list_plan *plan,
                                 softrs_error *error)
{
    const int t = code->r / 2;
    int johnson = t;
    while (johnson < code->r &&
           (code->n - johnson - 1) * (code->n - johnson - 1) > code->n * (code->k - 1))
        johnson++;
    if (tau && tau >= t && tau <= johnson && fit_radius(code, tau, fit, plan))
        return SOFTRS_OK;
    int best = johnson;
    while (!fit_radius(code, best, fit, plan))
        best--;
    if (tau == 0)
        return SOFTRS_OK;
    if (tau < t || tau > johnson)
        return REFUSE(
            error, SOFTRS_INVALID,
            "tau = %d must be from the hard decoder's %d to the Johnson radius %d; tau = %d works",
            tau, t, johnson, best);
    return REFUSE(
        error, SOFTRS_LIMIT,
        "tau = %d is over the limits of %d conditions, a list of %d and %d MB; tau = %d works", tau,
        MAX_CONDITIONS, MAX_ELL, WORKSPACE_MB, best);
}

softrs_status plan_wu(const softrs_code *code, const softrs_decoder_options *options,
                      list_plan *plan, softrs_error *error)
{
    return plan_radius(code, options->tau, fit_wu, plan, error);
}

softrs_status plan_gs(const softrs_code *code, const softrs_decoder_options *options,
                      list_plan *plan, softrs_error *error)
{
    return plan_radius(code, options->tau, fit_gs, plan, error);
}

/* No point gets more than s, about twice the mean, which bounds the conditions of any word. */
static bool fit_kv(const softrs_code *code, int sum, list_plan *plan)
{
    if (sum > MAX_CONDITIONS)
        return false;
    *plan = (list_plan){.s = min_int(2 * sum / code->n + 1, sum), .multiplicity_sum = sum};
    if (sum * (plan->s + 1) / 2 > MAX_CONDITIONS)
        return false;
    plan->conditions = sum * (plan->s + 1) / 2;
    const curve_shape shape = message_shape(code, plan->conditions);
    plan->ell = shape.ell;
    return message_fits(code, &shape);
}

softrs_status plan_kv(const softrs_code *code, const softrs_decoder_options *options,
                      list_plan *plan, softrs_error *error)
{
    const int sum = options->multiplicity_sum ? options->multiplicity_sum : 2 * code->n;
    if (sum < 1)
        return REFUSE(error, SOFTRS_INVALID,
                      "multiplicity_sum = %d must be positive; 2n = %d is usual", sum, 2 * code->n);
    if (fit_kv(code, sum, plan))
        return SOFTRS_OK;
    int multiple = 2;
    while (fit_kv(code, (multiple + 1) * code->n, plan))
        multiple++;
    return REFUSE(error, SOFTRS_LIMIT,
                  "multiplicity_sum = %d is over the limits of %d conditions and %d MB; %d works",
                  sum, MAX_CONDITIONS, WORKSPACE_MB, multiple * code->n);
}
