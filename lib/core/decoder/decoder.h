/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A decoder's workspace, and the table of algorithms. */
#pragma once

#include "code/key_equation.h"
#include "judge/judge.h"
#include "stages/list_plan.h"

typedef enum effort { EFFORT_LOW, EFFORT_NORMAL, EFFORT_HIGH } effort;

/* The options that an algorithm takes, and the workspaces that it needs. */
enum {
    TAKES_EFFORT = 1,
    TAKES_GUARD = 2,
    TAKES_TAU = 4,
    TAKES_L = 8,
    TAKES_SUM = 16,
    SEARCHES_BITS = 32,
    LISTS_PAST_HARD = 64 /* its list is not cut short by the hard decoder's answer */
};

typedef struct algorithm {
    const char *name;
    unsigned traits;
    metric ranks_by; /* FLIPPED_BITS falls back on CHANGED_ETA where a frame has no soft bits */
    /* NULL if it does not interpolate. */
    softrs_status (*plan)(const softrs_code *code, const softrs_decoder_options *options,
                          list_plan *plan, softrs_error *error);
    /* Proposes patterns to the judge, after the hard decoder. NULL if there is no more to it. */
    void (*search)(softrs_decoder *decoder);
} algorithm;

/* The workspace of the list decoders. */
typedef struct interpolator {
    _Alignas(BLOCK) uint8_t workspace[WORKSPACE_BYTES];
    curve_point points[MAX_CONDITIONS];
    series_roots roots;
    int multipliers_length; /* the code length that multipliers[] is for */
    uint8_t multipliers[MAX_N];
} interpolator;

struct softrs_decoder {
    received frame;
    key_basis basis;
    judge judge;

    const softrs_code *full_code;
    softrs_code *code; /* at the present length */
    const algorithm *algorithm;
    softrs_decoder_options asked;
    softrs_decoder_info info;
    effort effort;
    list_plan plan;

    uint8_t undo[SOFTRS_MAX_INTERLEAVE * MAX_N]; /* hard decisions of the words done so far */
    interpolator *lists;
    struct adaptive *adaptive;
    struct bit_search *bits;
};

/* Finds the algorithm, and refuses options that it lacks or that are out of range. */
softrs_status check_decoder_options(const softrs_decoder_options *options, const algorithm **found,
                                    effort *level, softrs_error *error);

const char *effort_name(effort level);
