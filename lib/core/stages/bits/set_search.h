/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The steps of one round of the bit search. Each adds its work to `spent`. */
#pragma once

#include "binary_image.h"
#include "evidence/bit_order.h"
#include "flip_sets.h"
#include "stages/stages.h"

enum { MAX_LIST_BITS = 20 };

typedef struct bit_search {
    _Alignas(BLOCK) uint64_t slots[1 << MAX_LIST_BITS];
    binary_image image;
    bit_order plain, smoothed;
    const bit_order *solved_for; /* if the image is solved for one of them as it stands */

    flip_sets sets;
    uint16_t columns[MAX_BITS];    /* of the bits that the sets are made of */
    uint16_t neighbours[MAX_BITS]; /* a second column that flips with each, if any */
    uint64_t signatures[MAX_BITS];
    uint64_t run_bases[MAX_RUNS]; /* the signature of each run's parent */
    bool has_pairs;
    uint64_t target;

    int round;
    bool exhausted;
    int unproved_from; /* a bound this high is known to need too many sets */
    uint64_t random;
    work spent;
    bit_bounds bounds;
} bit_search;

/* Solves for the first bits of the order, once up to `jitter` is added to each level. */
void choose_basis(softrs_decoder *decoder, const bit_order *order, int jitter);

/* The sets may hold any unsolved bit, and the solved ones of the window, which may be wrong too. */
void choose_bits(bit_search *s, const bit_order *order, int window, bool with_pairs);

/* The most that the flipped bits of a candidate can weigh, if it is to be believed and to win. */
int heaviest_wanted(const bit_search *s);

/* Tries each listed set on its own. */
void sweep(softrs_decoder *decoder, work limit);

/* Tries the pairs of listed sets that meet the checks of the window, and most of the next. */
void meet_in_the_middle(softrs_decoder *decoder, int window, work limit);
