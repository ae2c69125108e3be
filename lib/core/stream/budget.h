/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The account of all work under max_load. It is earned as the signal goes by, in two parts: the
 * load, which pays for searches, and a few times what a clean signal takes, which pays for scanning
 * and hard decoding and which no search can use up.
 */
#pragma once

#include "decoder/words.h"
#include "link/link.h"

/* The work of reading a frame and decoding it hard, fitted to timings. */
static inline work hard_work(const softrs_link *link, shape s)
{
    return (work)2000 * link->layout.depth + (work)(s.convolved ? 36 : 24) * s.bytes;
}

typedef struct account {
    double credit, most, income; /* the last for each value */
} account;

typedef struct budget {
    const softrs_link *link;
    double max_load; /* 0 without a bound */
    account searches, basics;
    int64_t earned_to;
    bool saving; /* it allows only small searches */
} budget;

void budget_restart(budget *b, int64_t now);
void budget_earn(budget *b, int64_t now);

void pay_for_basics(budget *b, work spent);
void pay_for_search(budget *b, work spent);

/*
 * Whether only what the classic receiver would try can be paid for; and whether even that cannot.
 */
bool budget_is_low(const budget *b);
bool budget_is_empty(const budget *b);

/* The most that the credit allows for a frame, up to the decoder's own effort. */
effort affordable_effort(budget *b, shape s, effort own);

/* How many such searches may be made ahead of their turn. */
int affordable_searches(const budget *b, shape s, effort level);
