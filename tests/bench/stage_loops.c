/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes an "auto" decoder run one stage alone, to measure what each saves and costs. */
#include "stages/stages.h"

static void bits(softrs_decoder *decoder)
{
    bit_search_begin(decoder);
    bit_search_continue(decoder, 300000);
}

static void chase(softrs_decoder *decoder)
{
    bit_search_begin(decoder);
    chase_search(decoder, 170000);
}

static void adaptive_lists(softrs_decoder *decoder)
{
    reduced_search(decoder);
    if (!decoder->judge.settled)
        adaptive_search(decoder, 200000);
}

void keep_one_stage(softrs_decoder *decoder, int stage)
{
    static void (*const searches[])(softrs_decoder *) = {gmd_search, bits, chase, reduced_search,
                                                         adaptive_lists};
    static algorithm alone;
    alone = *decoder->algorithm;
    alone.search = searches[stage];
    decoder->algorithm = &alone;
}
