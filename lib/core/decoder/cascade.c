/* SPDX-License-Identifier: GPL-3.0-or-later */
/* "auto": the stages in order of frames saved per microsecond, each within its share of work. */
#include "stages/stages.h"

static const struct {
    work first_bits, chase, lists, runs, last_bits;
    work lists_alone; /* when there are no soft bits to search */
} budgets[] = {
    [EFFORT_LOW] = {65000, 0, 0, 0, 0, 100000},
    [EFFORT_NORMAL] = {300000, 170000, 150000, 550000, 1100000, 2000000},
    [EFFORT_HIGH] = {2000000, 3000000, 2000000, 7000000, 55000000, 30000000},
};

void cascade_search(softrs_decoder *decoder)
{
    const bool has_bits = decoder->frame.soft != NULL;
    const bool *const settled = &decoder->judge.settled;
    if (!*settled)
        gmd_search(decoder);
    if (!*settled && has_bits) {
        bit_search_begin(decoder);
        bit_search_continue(decoder, budgets[decoder->effort].first_bits);
    }
    if (!*settled && has_bits)
        chase_search(decoder, budgets[decoder->effort].chase);
    if (!*settled)
        reduced_search(decoder);
    if (!*settled)
        adaptive_search(decoder, has_bits ? budgets[decoder->effort].lists
                                          : budgets[decoder->effort].lists_alone);
    if (!*settled && has_bits)
        bit_search_runs(decoder, budgets[decoder->effort].runs);
    if (!*settled && has_bits)
        bit_search_continue(decoder, budgets[decoder->effort].last_bits);
}
