/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Generalised minimum distance decoding: erase the least reliable symbols, two more at a time. */
#include "stages.h"

/* The work of sorting, for each position. Each erasure then costs a quarter of a hard decoding. */
enum { RANKING_WORK_PER_SYMBOL = 10 };

work gmd_work(const softrs_code *code, int erased)
{
    return RANKING_WORK_PER_SYMBOL * code->n + erased * key_equation_work(code) / 4;
}

work gmd_search(received_word *word, judge *j)
{
    const softrs_code *const code = word->code;
    word_rank(word, BY_WEAKEST_BIT);
    key_basis basis = word->basis;
    int erased = 1;
    for (; erased <= code->r && !j->settled; erased++) {
        erase_position(code, &basis, word->order[erased - 1]);
        pattern errors;
        if ((code->r - erased) % 2 == 0 && unique_errors(code, word->syndrome, &basis, &errors))
            judge_propose(j, &errors, SOFTRS_STAGE_GMD);
    }
    return gmd_work(code, erased);
}
