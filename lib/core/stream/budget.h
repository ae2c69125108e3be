/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Keeps a receiver within max_load, by counting its work.
 *
 * Credit is earned with each soft value, in two accounts. The searches' account earns max_load. The
 * basics' account pays for scanning and hard decoding: it earns a few times what a clean signal
 * takes, and no search can use it up.
 */
#pragma once

#include "decoder/words.h"
#include "link/link.h"

/* The work of reading a frame and decoding it hard, fitted to timings. */
static inline work hard_work(const softrs_link *link, shape s)
{
    return (work)2000 * link->layout.depth + (work)(s.convolved ? 36 : 24) * s.bytes;
}

/* All three are in units of work. */
typedef struct account {
    double credit, most, income; /* the income is for each soft value */
} account;

typedef struct budget {
    const softrs_link *link;
    double max_load; /* 0 without a bound */
    account searches, basics;
    int64_t earned_to;
    bool saving; /* the reserve has been reached, so only small searches are allowed */
} budget;

void budget_restart(budget *b, int64_t now);
void budget_earn(budget *b, int64_t now);

void pay_for_basics(budget *b, work spent);
void pay_for_search(budget *b, work spent);

/*
 * When the budget is low, it pays only for what the classic receiver would try. When it is empty,
 * it cannot pay even for that.
 */
bool budget_is_low(const budget *b);
bool budget_is_empty(const budget *b);

/* The highest effort that the credit allows for a frame, up to the decoder's `own`. */
effort affordable_effort(budget *b, shape s, effort own);

/* How many searches at that effort the credit pays for, without using the reserve. */
int affordable_searches(const budget *b, shape s, effort level);
