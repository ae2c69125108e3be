/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "clock.h"

static double middle_of(const symbol_clock *c, int64_t span)
{
    return ((double)span + 0.5) * c->span;
}

/* What the recovered clock reads at the middle of a span. */
static double reading_at(const symbol_clock *c, const tape *delays, int64_t span)
{
    return middle_of(c, span) - phase_at(delays, span);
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
    const double end = middle_of(c, c->passed) + c->span * (reading - before) / (after - before);
    *block = (timed_block){c->start, end - c->start};
    c->start = end;
    c->count++;
    return true;
}
