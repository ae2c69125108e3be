/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes an "auto" decoder run one stage alone, to measure what each saves and costs. */
#include "decoder/decoder.h"

enum { GMD, BITS, CHASE, REDUCED, GRADED };

static int kept_stage;

static work run_alone(received_word *word, judge *j, const workspaces *own, effort level)
{
    (void)level;
    if (kept_stage == GMD)
        return gmd_search(word, j);
    if (kept_stage == CHASE)
        return chase_search(word, j, 170000);
    if (kept_stage == BITS) {
        bit_search_begin(own->bits);
        return bit_search_continue(word, j, own->bits, 300000);
    }
    if (kept_stage == REDUCED)
        return rational_search(word, j, own->lists, &own->plan, SOFTRS_STAGE_REDUCED);
    return ladder_search(word, j, own->lists, 150000);
}

void keep_one_stage(softrs_decoder *decoder, int stage)
{
    static algorithm alone;
    alone = *decoder->algorithm;
    alone.search = run_alone;
    decoder->algorithm = &alone;
    kept_stage = stage;
}
