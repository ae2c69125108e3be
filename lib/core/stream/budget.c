/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "budget.h"

#include "inner/search.h"

#include <limits.h>
#include <math.h>

/*
 * The units of work that count as one second of processor time. The costliest inputs take up to 1.5
 * ns a unit behind a convolutional code, and 1.8 ns without one.
 */
static const double CONVOLVED_WORK_A_SECOND = 0.66e9, BARE_WORK_A_SECOND = 0.55e9;

/*
 * The searches' account saves up the income of at most this many seconds of signal, or of this many
 * soft values if that is less. A buffer of twice those values then covers the delay, even with slow
 * kernels.
 */
static const double CREDIT_SECONDS = 4, CREDIT_VALUES = 1 << 18;

/*
 * The basics' account earns this many hard decodings in the time of one frame, and saves up the
 * income of at most this many frames.
 */
static const double BASIC_DECODINGS = 2.5, BASIC_FRAMES = 16;

/*
 * This share of the searches' account is kept for small searches, which save most frames for a
 * tenth of the work. Full searches start again at twice the share, so that they come in runs that
 * threads can divide.
 */
static const double RESERVE = 0.25;

void budget_restart(budget *b, int64_t now)
{
    const softrs_link *const link = b->link;
    const shape usual = link->layout.shapes[link->header.size_count - 1];
    const double rate = link->info.values_per_second, frame = frame_values(link, usual, 0);
    const double pace =
        link->layout.shapes->convolved ? CONVOLVED_WORK_A_SECOND : BARE_WORK_A_SECOND;
    const double load = b->max_load * pace / rate;
    const double basic = BASIC_DECODINGS * (double)hard_work(link, usual) / frame;
    b->searches = (account){INFINITY, load * fmin(CREDIT_SECONDS * rate, CREDIT_VALUES), load};
    b->basics = (account){INFINITY, basic * BASIC_FRAMES * frame, basic};
    b->earned_to = now;
    b->saving = false;
    budget_earn(b, now);
}

void budget_earn(budget *b, int64_t now)
{
    account *const accounts[] = {&b->searches, &b->basics};
    for (int i = 0; i < 2; i++)
        accounts[i]->credit =
            fmin(accounts[i]->credit + accounts[i]->income * (double)(now - b->earned_to),
                 accounts[i]->most);
    b->earned_to = now;
}

/* The lower half of the basics' account is kept for when the searches' account is empty too. */
static bool has_spare_basics(const budget *b)
{
    return b->basics.credit > b->basics.most / 2;
}

void pay_for_basics(budget *b, work spent)
{
    (has_spare_basics(b) || b->searches.credit <= 0 ? &b->basics : &b->searches)->credit -=
        (double)spent;
    b->basics.credit = fmax(b->basics.credit, -b->basics.most / BASIC_FRAMES);
}

void pay_for_search(budget *b, work spent)
{
    b->searches.credit -= (double)spent;
}

bool budget_is_low(const budget *b)
{
    return b->max_load > 0 && !has_spare_basics(b) &&
           b->searches.credit <= RESERVE * b->searches.most;
}

bool budget_is_empty(const budget *b)
{
    return b->max_load > 0 && b->basics.credit <= 0 && b->searches.credit <= 0;
}

static double most_work(const softrs_link *link, shape s, effort level)
{
    return (double)(s.convolved ? most_trellis_work(level, 8 * s.bytes)
                                : most_word_work(level) * link->layout.depth);
}

effort affordable_effort(budget *b, shape s, effort own)
{
    const account *const a = &b->searches;
    if (b->max_load == 0)
        return own;
    b->saving = a->credit < (b->saving ? 2 : 1) * RESERVE * a->most;
    while (own > EFFORT_LOW && (b->saving || most_work(b->link, s, own) > a->credit))
        own--;
    return a->credit > 0 ? own : EFFORT_NONE;
}

int affordable_searches(const budget *b, shape s, effort level)
{
    const double spare = fmax(b->searches.credit - RESERVE * b->searches.most, 0);
    return b->max_load == 0 ? INT_MAX : (int)fmin(spare / most_work(b->link, s, level), INT_MAX);
}
