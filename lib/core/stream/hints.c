/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "hints.h"

softrs_error *first_hint(hints *h, hint_kind kind)
{
    const bool given = h->given[kind];
    h->given[kind] = true;
    return given ? NULL : &h->texts[kind];
}

const char *next_hint(hints *h)
{
    for (int kind = 0; kind < HINT_KINDS; kind++)
        if (h->given[kind] && !h->read[kind]) {
            h->read[kind] = true;
            return h->texts[kind].message;
        }
    return NULL;
}

void hint_at_load(hints *h, double max_load)
{
    write_error(first_hint(h, LOAD_HINT),
                "[load] the searches have used up max_load = %g, so some frames get less of a "
                "search; for a recording, set it to 0",
                max_load);
}

void hint_at_rate(hints *h, puncturing rate)
{
    const int period = convolution_of(false, false, rate).period;
    write_error(first_hint(h, RATE_HINT),
                "[code-rate] the signal has the code rate %d/%d, and is read that way", period,
                period + 1);
}
