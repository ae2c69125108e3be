/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * One round of the bit search, for any source of events: solve the checks for the cheapest columns,
 * then try the likeliest sets of the other events. Each step adds its work to `spent`.
 */
#pragma once

#include "events.h"
#include "flip_sets.h"

/* A round lists from 2^10 to 2^20 sets of events. */
enum { FIRST_LIST_BITS = 10, MAX_LIST_BITS = 20 };

typedef struct set_search {
    _Alignas(BLOCK) uint64_t slots[1 << MAX_LIST_BITS];
    binary_image image;
    uint64_t target; /* the signature of the syndrome */
    flip_sets sets;
    uint64_t signatures[MAX_EVENTS]; /* of the listed events */
    uint64_t run_bases[MAX_RUNS];    /* the signature of each run's parent */
    work spent;
} set_search;

work elimination_work(int planes, int columns);

/* Solves the checks for the first independent columns in `order`. See eliminate(). */
void choose_basis(set_search *s, const symbol_t *syndrome, const uint16_t *order, bool may_narrow);

/* A list of at most 2^bits sets, as far as the work that is left pays for. */
int affordable_list_bits(int bits, work left);

/* The most that the columns of a proposal can weigh, if it is to be believed and to win. */
int heaviest_wanted(const event_source *source);

/* Tries each listed set on its own. */
void sweep(set_search *s, event_source *source, work limit);

/*
 * Tries the pairs of listed sets that meet the checks of the window, and most of the next. The
 * first `early` events must be in the image, which is widened only if they do not settle the word.
 */
void meet_in_the_middle(set_search *s, event_source *source, int window, int early, work limit);
