/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The decoders by name, and the options that each takes. */
#include "decoder.h"

#include <string.h>

static work run_gmd(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)own;
    (void)level;
    return gmd_search(word, j);
}

static work run_reduced(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)level;
    return rational_search(word, j, own->lists, &own->plan, SOFTRS_STAGE_REDUCED);
}

static work run_graded(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)level;
    return graded_search(word, j, own->lists, &own->plan, 0);
}

static work run_wu(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)level;
    return rational_search(word, j, own->lists, &own->plan, SOFTRS_STAGE_WU);
}

static work run_gs(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)level;
    return WIDE ? 0 : gs_search(word, j, own->lists, &own->plan);
}

static work run_kv(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)level;
    return WIDE ? 0 : kv_search(word, j, own->lists, &own->plan);
}

static const algorithm algorithms[] = {
    {"auto", TAKES_EFFORT | TAKES_GUARD | SEARCHES_BITS, FLIPPED_BITS, plan_reduced,
     cascade_search},
    {"hard", 0, CHANGED_ETA, NULL, NULL},
    {"gmd", TAKES_GUARD, CHANGED_ETA, NULL, run_gmd},
    {"reduced", TAKES_TAU | TAKES_L | FINDS_LOCATORS, CHANGED_ETA, plan_reduced, run_reduced},
    {"graded", TAKES_CONDITIONS | FINDS_LOCATORS, CHANGED_ETA, plan_graded, run_graded},
    {"wu", FINDS_LOCATORS | TAKES_TAU | LISTS_PAST_HARD, CHANGED_ETA, plan_wu, run_wu},
    {"gs", TAKES_TAU | LISTS_PAST_HARD | FINDS_MESSAGES, CHANGED_ETA, plan_gs, run_gs},
    {"kv", TAKES_SUM | LISTS_PAST_HARD | FINDS_MESSAGES, SYMBOL_ODDS, plan_kv, run_kv},
};

static const char *const efforts[] = {[EFFORT_LOW] = "low", "normal", "high"};

const char *effort_name(effort level)
{
    return efforts[level];
}

/* Not `conditions`: it lies in what was padding, where an older caller may have left anything. */
static softrs_status check_applicable(const softrs_decoder_options *o, const softrs_parameters *p,
                                      const algorithm *a, softrs_error *error)
{
    const struct {
        bool given;
        unsigned trait;
        const char *name, *users;
    } uses[] = {
        {o->effort != NULL, TAKES_EFFORT, "effort", "auto"},
        {o->max_false_accept != 0, TAKES_GUARD, "max_false_accept", "auto and gmd"},
        {o->tau != 0, TAKES_TAU, "tau", "reduced, wu and gs"},
        {o->L != 0, TAKES_L, "L", "reduced"},
        {p->tau_L != 0, TAKES_L, "tau_L", "reduced"},
        {p->s != 0, TAKES_L, "s", "reduced"},
        {p->ell != 0, TAKES_L, "ell", "reduced"},
        {o->multiplicity_sum != 0, TAKES_SUM, "multiplicity_sum", "kv"},
    };
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++)
        if (uses[i].given && !(a->traits & uses[i].trait))
            return REFUSE(error, SOFTRS_INVALID,
                          "algorithm \"%s\" has no option %s, which is for %s; leave it out",
                          a->name, uses[i].name, uses[i].users);
    return SOFTRS_OK;
}

static softrs_status check_reach(const softrs_code *code, const algorithm *a, softrs_error *error)
{
    if (a->search && code->n > SOFTRS_MAX_SEARCHED)
        return REFUSE(error, SOFTRS_LIMIT,
                      "n = %d is over %d, the longest word that algorithm \"%s\" can search; use "
                      "\"hard\"",
                      code->n, SOFTRS_MAX_SEARCHED, a->name);
    if (WIDE && a->traits & FINDS_MESSAGES)
        return REFUSE(error, SOFTRS_LIMIT,
                      "algorithm \"%s\" is for symbols of up to 8 bits, not m = %d, as it %s",
                      a->name, code->m,
                      a->traits & TAKES_SUM
                          ? "weighs all 2^m values of each; use \"auto\" or \"graded\""
                          : "solves for the whole message; \"wu\" finds the same list sooner");
    return SOFTRS_OK;
}

softrs_status check_decoder_options(const softrs_code *code, const softrs_decoder_options *o,
                                    const softrs_parameters *p, const algorithm **found,
                                    effort *level, softrs_error *error)
{
    *found = NULL;
    const char *const usual = code->n > SOFTRS_MAX_SEARCHED ? "hard" : "auto";
    for (size_t i = 0; i < sizeof algorithms / sizeof *algorithms; i++)
        if (strcmp(o->algorithm ? o->algorithm : usual, algorithms[i].name) == 0)
            *found = &algorithms[i];
    if (!*found)
        return REFUSE(
            error, SOFTRS_INVALID,
            "algorithm = \"%.40s\" is unknown; use auto, hard, gmd, reduced, graded, wu, gs or kv",
            o->algorithm);

    int index = o->effort ? EFFORT_LOW : EFFORT_NORMAL;
    while (o->effort && strcmp(o->effort, efforts[index]) != 0)
        if (++index > EFFORT_HIGH)
            return REFUSE(error, SOFTRS_INVALID,
                          "effort = \"%.40s\" is unknown; use low, normal or high", o->effort);
    *level = (effort)index;

    if (o->max_false_accept != 0 && !(o->max_false_accept >= 1e-300 && o->max_false_accept <= 1))
        return REFUSE(error, SOFTRS_INVALID,
                      "max_false_accept = %g must be from 1e-300 to 1, where 1 turns the guard off",
                      o->max_false_accept);
    const softrs_status status = check_reach(code, *found, error);
    return status ? status : check_applicable(o, p, *found, error);
}
