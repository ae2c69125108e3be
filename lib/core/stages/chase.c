/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Chase's search: flip each subset of the weakest bits, and hard-decode. It is for frames in which
 * bursts use up most of the hard decoder's radius, and noise on a few weak bits adds the rest.
 */
#include "stages/bits/set_search.h"

#include <string.h>

enum { MAX_FLIPS = 16 };

/* The hard decoder's errors, and the flips that it was given. */
static void propose_with_flips(softrs_decoder *decoder, const pattern *found, const uint8_t *flips)
{
    uint8_t changes[MAX_N];
    memcpy(changes, flips, sizeof changes);
    pattern_apply(found, changes, 1);
    const pattern errors = pattern_of(changes, decoder->code->n);
    judge_propose(&decoder->judge, &errors, SOFTRS_STAGE_CHASE);
}

void chase_search(softrs_decoder *decoder, work budget)
{
    const softrs_code *const code = decoder->code;
    const uint16_t *const weakest = decoder->bits->plain.columns;
    const work each = 150 + code->r * (code->r + 2 > BLOCK ? code->r : 5);
    int count = 0;
    while (count < min_int(MAX_FLIPS, code->n * code->m) && each << (count + 1) <= budget)
        count++;
    if (count == 0)
        return;

    _Alignas(BLOCK) uint8_t flips[MAX_N] = {0}, syndromes[MAX_FLIPS][MAX_N];
    for (int i = 0; i < count; i++) {
        flips[weakest[i] % code->n] = (uint8_t)(1 << weakest[i] / code->n);
        code_syndrome(code, flips, syndromes[i]);
        flips[weakest[i] % code->n] = 0;
    }

    /* In Gray code order, each subset differs from the one before in one bit. */
    received trial = decoder->frame;
    for (unsigned step = 1; step < 1U << count && !decoder->judge.settled; step++) {
        const int i = __builtin_ctz(step);
        flips[weakest[i] % code->n] ^= (uint8_t)(1 << weakest[i] / code->n);
        code->run.add_scaled(&code->gf, trial.syndrome, syndromes[i], 1, code->r);
        key_basis basis;
        pattern found;
        solve_key_equation(&trial, &basis);
        if (unique_errors(&trial, &basis, &found))
            propose_with_flips(decoder, &found, flips);
    }
}
