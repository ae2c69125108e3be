/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The reduced decoder's plan where the user chooses tau_L, s or ell, and why one is refused. */
#include "list_plan.h"

#include <stdio.h>

/* The largest s. No plan within MAX_CONDITIONS has more, and no product overflows with it. */
enum { MAX_S = 127 };

static bool in_range(int value, int most)
{
    return value >= 0 && value <= most;
}

/* `usual` is the plan without the three. Its own tau_L always serves. */
static bool fit_asked(const softrs_code *code, softrs_parameters asked, const list_plan *usual,
                      list_plan *plan)
{
    return in_range(asked.s, MAX_S) && in_range(asked.ell, MAX_ELL) &&
           (in_range(asked.tau_L, min_int(asked.tau, asked.L)) || asked.tau_L == usual->tau_L) &&
           fit_parameters(code, &asked, MAX_CONDITIONS, plan);
}

/* With the same s if some tau_L allows it. A larger tau_L always makes Q smaller. */
static bool fit_nearby(const softrs_code *code, softrs_parameters asked, const list_plan *usual,
                       list_plan *plan)
{
    const int most = max_int(min_int(asked.tau, asked.L), usual->tau_L);
    const int first = asked.tau_L > 0 && asked.tau_L <= most ? asked.tau_L : usual->tau_L;
    for (int keeps_s = 1; keeps_s >= 0; keeps_s--)
        for (int tau_L = first; tau_L <= most; tau_L++)
            if (fit_asked(code,
                          (softrs_parameters){asked.tau, asked.L, tau_L, keeps_s * asked.s, 0},
                          usual, plan))
                return true;
    return false;
}

static bool may_lack_q(const softrs_code *code, const softrs_parameters *p)
{
    for (int s = p->s ? p->s : 1; s <= (p->s ? p->s : MAX_S); s++)
        for (int ell = p->ell ? p->ell : 1; ell <= (p->ell ? p->ell : MAX_ELL); ell++)
            if (unknowns_of(code, &(list_plan){p->tau, p->L, p->tau_L, s, ell, .conditions = 0}) >
                conditions_of(p->L, s))
                return false;
    return true;
}

static softrs_status explain(const softrs_code *code, const softrs_parameters *p,
                             const list_plan *works, softrs_error *error)
{
    char s[24] = "any s", ell[24] = "any ell", advice[64];
    if (p->s)
        (void)snprintf(s, sizeof s, "s = %d", p->s);
    if (p->ell)
        (void)snprintf(ell, sizeof ell, "ell = %d", p->ell);
    (void)snprintf(advice, sizeof advice, "tau_L = %d, s = %d, ell = %d works", works->tau_L,
                   works->s, works->ell);
    if (!in_range(p->tau_L, max_int(min_int(p->tau, p->L), works->tau_L)))
        return REFUSE(error, SOFTRS_INVALID,
                      "tau_L = %d must be positive, and at most tau = %d and L = %d; %s", p->tau_L,
                      p->tau, p->L, advice);
    if (!in_range(p->s, MAX_S) || !in_range(p->ell, MAX_ELL))
        return REFUSE(error, p->s < 0 || p->ell < 0 ? SOFTRS_INVALID : SOFTRS_LIMIT,
                      "%s must be from 1 to %d; %s", in_range(p->s, MAX_S) ? ell : s,
                      in_range(p->s, MAX_S) ? MAX_ELL : MAX_S, advice);
    if (may_lack_q(code, p))
        return REFUSE(error, SOFTRS_INVALID,
                      "with tau = %d and L = %d, Q need not exist for tau_L = %d, %s and %s%s: it "
                      "has no more unknowns than conditions; %s",
                      p->tau, p->L, p->tau_L, s, ell, p->s && p->ell ? "" : " up to 127", advice);
    return REFUSE(error, SOFTRS_LIMIT,
                  "with tau = %d and L = %d, tau_L = %d, %s and %s are over the limits of %d "
                  "conditions and %d MB; %s",
                  p->tau, p->L, p->tau_L, s, ell, MAX_CONDITIONS, WORKSPACE_MB, advice);
}

softrs_status plan_chosen(const softrs_code *code, const softrs_parameters *asked, list_plan *plan,
                          softrs_error *error)
{
    softrs_parameters p = *asked;
    list_plan usual, nearby;
    const softrs_status status =
        plan_reduced(code, &(softrs_decoder_options){.tau = p.tau, .L = p.L}, &usual, error);
    /* A pair that costs too much with the paper's tau_L may be within the limits with another. */
    if (status == SOFTRS_INVALID || (status && !(p.tau && p.L)))
        return status;
    if (status)
        usual = (list_plan){.tau = p.tau, .L = p.L, .tau_L = least_tau_L(code, p.tau, p.L)};
    p = (softrs_parameters){usual.tau, usual.L, p.tau_L ? p.tau_L : usual.tau_L, p.s, p.ell};
    if (fit_asked(code, p, &usual, plan))
        return SOFTRS_OK;
    return fit_nearby(code, p, &usual, &nearby) ? explain(code, &p, &nearby, error) : status;
}
