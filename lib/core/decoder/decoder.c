/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Making, configuring and releasing a decoder. */
#include "decoder.h"

#include <math.h>
#include <string.h>

/*
 * A receiver's default max_false_accept. It tries thousands of false sync words in an hour, so this
 * is stricter than a decoder's.
 */
static const double RECEIVERS_FALSE_ACCEPT = 1e-9;

/* The least max_false_accept, which is also the least that a user can set. */
static const double LEAST_FALSE_ACCEPT = 1e-300;

static void describe(softrs_decoder *d)
{
    const unsigned traits = d->algorithm->traits;
    const list_plan shown = traits & SEARCHES_BITS ? (list_plan){0} : d->own.plan;
    d->info.options = (softrs_decoder_options){
        .size = sizeof d->info.options,
        .algorithm = d->algorithm->name,
        .effort = traits & TAKES_EFFORT ? effort_name(d->effort) : NULL,
        .max_false_accept = traits & TAKES_GUARD ? d->judge.guard.max_false_accept : 0,
        .tau = traits & TAKES_TAU ? shown.tau : 0,
        .L = traits & TAKES_L ? shown.L : 0,
        .multiplicity_sum = shown.multiplicity_sum,
        .conditions = traits & TAKES_CONDITIONS ? shown.conditions : 0,
    };
    d->info.tau_L = shown.tau_L;
    d->info.s = shown.s;
    d->info.ell = shown.ell;
    d->info.conditions = shown.conditions;
}

static softrs_status make_plan(const algorithm *a, const softrs_code *code,
                               const softrs_decoder_options *options, const softrs_parameters *p,
                               list_plan *plan, softrs_error *error)
{
    if (p->tau_L || p->s || p->ell)
        return plan_chosen(code, p, plan, error);
    return a->plan ? a->plan(code, options, plan, error) : SOFTRS_OK;
}

static void set_guard(softrs_decoder *d)
{
    guard *const g = &d->judge.guard;
    const bool strict = d->chains && d->asked.max_false_accept == 0 && d->code->r >= AMPLE_PARITY;
    guard_configure(g, d->code, strict ? RECEIVERS_FALSE_ACCEPT : d->asked.max_false_accept);
    if (d->chains > 1 && g->max_false_accept < 1)
        guard_configure(g, d->code, fmax(g->max_false_accept / d->chains, LEAST_FALSE_ACCEPT));
}

/* Options that suit the full code but not its present length give way to that length's defaults. */
static void plan_for_length(softrs_decoder *d)
{
    static const softrs_decoder_options defaults = {0};
    if (d->algorithm->plan &&
        make_plan(d->algorithm, d->code, &d->asked, &d->parameters, &d->own.plan, NULL))
        d->algorithm->plan(d->code, &defaults, &d->own.plan, NULL);
    if (d->algorithm->traits & TAKES_GUARD)
        set_guard(d);
    else
        d->judge.guard.max_false_accept = 1;
    describe(d);
}

static softrs_status configure(softrs_decoder *d, softrs_decoder_options o,
                               const softrs_parameters *parameters, softrs_error *error)
{
    if (!o.algorithm && d->algorithm)
        o.algorithm = d->algorithm->name;
    const algorithm *found;
    effort level;
    softrs_status status =
        check_decoder_options(d->full_code, &o, parameters, &found, &level, error);
    if (status)
        return status;
    if (d->algorithm && found != d->algorithm)
        return REFUSE(error, SOFTRS_INVALID,
                      "algorithm = \"%s\", but this decoder is \"%s\"; make a new one", found->name,
                      d->algorithm->name);
    list_plan plan;
    if ((status = make_plan(found, d->full_code, &o, parameters, &plan, error)))
        return status;

    d->algorithm = found;
    d->effort = level;
    d->parameters = *parameters;
    d->asked = o;
    d->asked.algorithm = d->asked.effort = NULL; /* the caller's strings need not last */
    plan_for_length(d);
    return SOFTRS_OK;
}

softrs_status decoder_configure(softrs_decoder *d, const softrs_decoder_options *options,
                                softrs_error *error)
{
    softrs_decoder_options o;
    const softrs_status status = read_options(&o, sizeof o, options, error);
    return status ? status : configure(d, o, &(softrs_parameters){.tau = o.tau, .L = o.L}, error);
}

void decoder_serve_receiver(softrs_decoder *d, int chains)
{
    d->chains = max_int(chains, 1);
    plan_for_length(d);
}

softrs_status decoder_set_parameters(softrs_decoder *d, const softrs_parameters *parameters,
                                     softrs_error *error)
{
    softrs_decoder_options o = d->asked;
    o.effort = d->info.options.effort;
    o.tau = parameters->tau;
    o.L = parameters->L;
    return configure(d, o, parameters, error);
}

softrs_status decoder_set_length(softrs_decoder *d, size_t length, softrs_error *error)
{
    const softrs_code *const code = d->full_code;
    const size_t depth = (size_t)code->interleave, n = length / depth;
    if (length % depth || n <= (size_t)code->r || n > (size_t)code->n)
        return REFUSE(error, SOFTRS_INVALID,
                      "a frame of %zu symbols; this code takes from %zu to %zu, in steps of %zu",
                      length, depth * (size_t)(code->r + 1), depth * (size_t)code->n, depth);
    if ((int)n != d->code->n) {
        code_shorten(d->code, code, (int)n);
        plan_for_length(d);
    }
    return SOFTRS_OK;
}

static bool allocate_workspaces(softrs_decoder *d)
{
    d->judge.stops_early = d->algorithm->traits & TAKES_GUARD;
    if (d->judge.stops_early)
        guard_init(&d->judge.guard, d->code->m);
    if (d->algorithm->plan && !(d->own.lists = interpolator_create(d->code, &d->info.bytes)))
        return false;
    if (!(d->algorithm->traits & SEARCHES_BITS))
        return true;
    if (bit_search_suits(d->code) && !(d->own.bits = bit_search_create(d->code, &d->info.bytes)))
        return false;
    return WIDE || !walk_suits(d->code) || (d->own.walk = pencil_walk_create(&d->info.bytes));
}

/* A frame of one word is read in place. */
static bool allocate_buffers(softrs_decoder *d)
{
    const size_t depth = (size_t)d->code->interleave, n = (size_t)d->code->n;
    const size_t bits = n * (size_t)d->code->m;
    frame_buffers *const b = &d->buffers;
    if (depth == 1)
        return true;
    b->floats = allocate(sizeof(float) * bits + SYMBOL_BYTES * (depth + 1) * n + n, &d->info.bytes);
    if (!b->floats)
        return false;
    b->symbols = (symbol_t *)(b->floats + bits);
    b->undo = b->symbols + n;
    b->erasures = (uint8_t *)(b->undo + depth * n);
    return true;
}

softrs_status decoder_create(const softrs_code *code, const softrs_decoder_options *options,
                             softrs_decoder **decoder, softrs_error *error)
{
    size_t bytes = 0;
    softrs_decoder *const d = allocate(sizeof *d, &bytes);
    softrs_status status = SOFTRS_NO_MEMORY;
    if (d) {
        memset(d, 0, sizeof *d);
        d->is_wide = WIDE;
        d->full_code = code;
        d->word.code = d->code = code_copy(code, &bytes);
        d->info.bytes = bytes;
        if (d->code && !(status = decoder_configure(d, options, error)) &&
            !(allocate_workspaces(d) && allocate_buffers(d)))
            status = SOFTRS_NO_MEMORY;
    }
    if (status == SOFTRS_NO_MEMORY)
        write_error(error, "no memory for a decoder of at least %zu bytes",
                    d ? d->info.bytes : bytes);
    if (status)
        decoder_destroy(d);
    *decoder = status ? NULL : d;
    return status;
}

void decoder_destroy(softrs_decoder *decoder)
{
    if (!decoder)
        return;
    release(decoder->buffers.floats);
    release(decoder->own.walk);
    release(decoder->own.bits);
    release(decoder->own.lists);
    release(decoder->code);
    release(decoder);
}

const softrs_decoder_info *decoder_describe(const softrs_decoder *decoder)
{
    return &decoder->info;
}

bool decoder_searches_bits(const softrs_decoder *d)
{
    return d->algorithm->traits & SEARCHES_BITS;
}

double decoder_guard(const softrs_decoder *d)
{
    return d->info.options.max_false_accept;
}

const softrs_code *decoder_code(const softrs_decoder *d)
{
    return d->code;
}

effort decoder_effort(const softrs_decoder *d, effort most)
{
    return most < d->effort ? most : d->effort;
}
