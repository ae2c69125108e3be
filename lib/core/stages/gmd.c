/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Generalised minimum distance decoding: erase the least reliable symbols, two more at a time. */
#include "stages.h"

void gmd_search(softrs_decoder *decoder)
{
    const softrs_code *const code = decoder->code;
    frame_rank(&decoder->frame, BY_WEAKEST_BIT);
    key_basis basis = decoder->basis;
    for (int erased = 1; erased <= code->r && !decoder->judge.settled; erased++) {
        erase_position(code, &basis, decoder->frame.order[erased - 1]);
        pattern errors;
        if ((code->r - erased) % 2 == 0 && unique_errors(&decoder->frame, &basis, &errors))
            judge_propose(&decoder->judge, &errors, SOFTRS_STAGE_GMD);
    }
}
