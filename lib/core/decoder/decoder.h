/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Declares a decoder's workspace, and the entries of the table of algorithms. */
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
    FINDS_LOCATORS = 256, /* by one call of search_locators() */
    FINDS_MESSAGES = 512  /* as roots of k terms, which is too slow for wide codes */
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

/* Room for one word of an interleaved frame, and for the hard decisions of those done so far. */
typedef struct frame_buffers {
    float *floats;
    symbol_t *symbols, *undo;
    uint8_t *erasures;
} frame_buffers;

struct softrs_decoder {
    bool is_wide; /* first, for object_is_wide() */
    received_word word;
    judge judge;

    const softrs_code *full_code;
    softrs_code *code; /* at the present length */
    const algorithm *algorithm;
    softrs_decoder_options asked;
    softrs_parameters parameters; /* as asked; tau and L repeat the options' */
    softrs_decoder_info info;
    effort effort;
    int chains; /* the receivers that share its guard; 0 outside a receiver */
    workspaces own;

    bool keeps_good_words;
    softrs_cost cost;
    softrs_result results[SOFTRS_MAX_INTERLEAVE];
    frame_buffers buffers;
};

/* Each is the public function of that name, for this width. */
softrs_status decoder_create(const softrs_code *code, const softrs_decoder_options *options,
                             softrs_decoder **decoder, softrs_error *error);
void decoder_destroy(softrs_decoder *d);
softrs_status decoder_configure(softrs_decoder *d, const softrs_decoder_options *options,
                                softrs_error *error);
softrs_status decoder_set_parameters(softrs_decoder *d, const softrs_parameters *parameters,
                                     softrs_error *error);
softrs_status decoder_set_length(softrs_decoder *d, size_t length, softrs_error *error);
const softrs_decoder_info *decoder_describe(const softrs_decoder *d);
void decoder_keep_good_words(softrs_decoder *d, bool keep);
const softrs_result *decoder_word_results(const softrs_decoder *d);
softrs_cost decoder_last_cost(const softrs_decoder *d);

/* Finds the algorithm, and refuses options that it lacks, or that are out of range for the code. */
softrs_status check_decoder_options(const softrs_code *code, const softrs_decoder_options *options,
                                    const softrs_parameters *parameters, const algorithm **found,
                                    effort *level, softrs_error *error);

const char *effort_name(effort level);
