/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "clock.h"

static double middle_of(const symbol_clock *c, int64_t interval)
{
    return ((double)interval + 0.5) * c->interval;
}

/* What the recovered clock reads at the middle of an interval, in symbols. */
static double reading_at(const symbol_clock *c, const tape *delays, int64_t interval)
{
    return middle_of(c, interval) - phase_at(delays, interval);
}

bool next_timed_block(symbol_clock *c, const tape *delays, timed_block *block)
{
    const double reading = (double)(c->count + 1) * BLOCK_SYMBOLS;
    while (c->passed + 1 < delays->end && reading_at(c, delays, c->passed + 1) <= reading)
        c->passed++;
    if (c->passed + 1 >= delays->end)
        return false;
    const double before = reading_at(c, delays, c->passed),
                 after = reading_at(c, delays, c->passed + 1);
    const double end =
        middle_of(c, c->passed) + c->interval * (reading - before) / (after - before);
    *block = (timed_block){c->start, end - c->start};
    c->start = end;
    c->count++;
    return true;
}
