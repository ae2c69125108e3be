/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A decoder's workspace, and the table of algorithms. */
#pragma once

#include "stages/stages.h"
#include "words.h"

/* What an algorithm hands out to its stages. Those that it does not need are NULL. */
typedef struct workspaces {
    list_plan plan;
    interpolator *lists;
    bit_search *bits;
    pencil_walk *walk;
} workspaces;

/* Proposes patterns to the judge, after the hard decoder, and returns the work that it did. */
typedef work word_search(received_word *word, judge *j, const workspaces *own, effort level);

word_search cascade_search;

/* The options that an algorithm takes, and the workspaces that it needs. */
enum {
    TAKES_EFFORT = 1,
    TAKES_GUARD = 2,
    TAKES_TAU = 4,
    TAKES_L = 8,
    TAKES_SUM = 16,
    SEARCHES_BITS = 32,
    LISTS_PAST_HARD = 64, /* its list is not cut short by the hard decoder's answer */
    TAKES_CONDITIONS = 128,
    FINDS_LOCATORS = 256 /* by one call of search_locators() */
};

typedef struct algorithm {
    const char *name;
    unsigned traits;
    metric ranks_by; /* FLIPPED_BITS falls back on what a word has instead of soft bits */
    /* NULL if it does not interpolate. */
    softrs_status (*plan)(const softrs_code *code, const softrs_decoder_options *options,
                          list_plan *plan, softrs_error *error);
    word_search *search; /* NULL if hard decoding is all */
} algorithm;

struct softrs_decoder {
    received_word word;
    judge judge;

    const softrs_code *full_code;
    softrs_code *code; /* at the present length */
    const algorithm *algorithm;
    softrs_decoder_options asked;
    softrs_parameters parameters; /* as asked; tau and L repeat the options' */
    softrs_decoder_info info;
    effort effort;
    int branches; /* of the receiver that it serves, which share the guard; else 0 */
    workspaces own;

    bool keeps_good_words;
    softrs_cost cost;
    softrs_result results[SOFTRS_MAX_INTERLEAVE];
    symbol_t undo[SOFTRS_MAX_INTERLEAVE * MAX_N]; /* hard decisions of the words done so far */
};

/* Finds the algorithm, and refuses options that it lacks or that are out of range. */
softrs_status check_decoder_options(const softrs_decoder_options *options,
                                    const softrs_parameters *parameters, const algorithm **found,
                                    effort *level, softrs_error *error);

const char *effort_name(effort level);
