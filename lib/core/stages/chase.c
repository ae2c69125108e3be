/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Chase's search: flip each subset of the weakest bits, and hard-decode. It is for words in which
 * bursts use up most of the hard decoder's radius, and noise on a few weak bits adds the rest.
 */
#include "stages.h"

#include <string.h>

/* The most weak bits whose subsets are tried. The largest budget pays for fewer. */
enum { MAX_FLIPS = 16 };

/* The hard decoder's errors, and the flips that it was given. */
static void propose_with_flips(const received_word *word, judge *j, const pattern *found,
                               const symbol_t *flips)
{
    symbol_t changes[MAX_N];
    memcpy(changes, flips, sizeof changes);
    pattern_apply(found, changes, 1);
    const pattern errors = pattern_of(changes, word->code->n);
    judge_propose(j, &errors, SOFTRS_STAGE_CHASE);
}

work chase_search(received_word *word, judge *j, work budget)
{
    const softrs_code *const code = word->code;
    const uint16_t *const weakest = word_order_bits(word)->columns;
    const work each = key_equation_work(code);
    int count = 0;
    while (count < min_int(MAX_FLIPS, code->n * code->m) && each << (count + 1) <= budget)
        count++;
    if (count == 0)
        return 0;

    _Alignas(BLOCK) symbol_t flips[MAX_N] = {0}, syndromes[MAX_FLIPS][MAX_N];
    for (int i = 0; i < count; i++) {
        flip_column(code, flips, weakest[i]);
        code_syndrome(code, flips, syndromes[i]);
        flip_column(code, flips, weakest[i]);
    }

    /* In Gray code order, each subset differs from the one before in one bit. */
    _Alignas(BLOCK) symbol_t test_syndrome[PADDED_N];
    memcpy(test_syndrome, word->syndrome, sizeof test_syndrome);
    unsigned step = 1;
    for (; step < 1U << count && !j->settled; step++) {
        const int i = __builtin_ctz(step);
        flip_column(code, flips, weakest[i]);
        code->run.add_scaled(&code->gf, test_syndrome, syndromes[i], 1, code->r);
        key_basis basis;
        pattern found;
        solve_key_equation(code, test_syndrome, &basis);
        if (unique_errors(code, test_syndrome, &basis, &found))
            propose_with_flips(word, j, &found, flips);
    }
    return step * each;
}
