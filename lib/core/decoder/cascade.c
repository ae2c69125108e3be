/* SPDX-License-Identifier: GPL-3.0-or-later */
/* "auto": the stages in order of frames saved per microsecond, each within its share of work. */
#include "decoder.h"

/*
 * The work that each stage may take at each effort. `./run bench cost` shows what they take on a
 * word that fails, and what each saves.
 */
static const struct budget {
    work first_bits, chase, lists, runs, last_bits;
    work lists_alone; /* when there are no soft bits to search */
    work walk;
    /* GMD and the first round of bits cannot be cut short, so past this they are left out. */
    work costliest;
} budgets[] = {
    [EFFORT_LOW] = {65000, 0, 0, 0, 0, 100000, 900000, 5000000},
    [EFFORT_NORMAL] = {300000, 170000, 150000, 550000, 1100000, 2000000, 5500000, 300000000},
    [EFFORT_HIGH] = {2000000, 3000000, 2000000, 7000000, 55000000, 30000000, 55000000, 5000000000},
};

/* The paper's multiplicity sum, so that "auto" finds whatever "kv" does. */
static work default_kv_search(received_word *word, judge *j, interpolator *lists)
{
    list_plan plan;
    if (plan_kv(word->code, &(softrs_decoder_options){0}, &plan, NULL))
        return 0;
    return kv_search(word, j, lists, &plan);
}

/*
 * GMD costs a fraction of the bit search, but saves only words with few errors past the hard
 * decoder's. Under Gaussian noise, about two bits lie below this level for each error.
 */
enum { DOUBTFUL_BIT_LEVEL = TYPICAL_LEVEL / 8 };

static bool gmd_is_promising(const received_word *word)
{
    const softrs_code *const code = word->code;
    int doubtful = 0;
    for (int i = 0, bits = code->n * code->m; i < bits; i++)
        doubtful += word->levels[i] < DOUBTFUL_BIT_LEVEL;
    return doubtful < code->r;
}

work most_word_work(effort level)
{
    const struct budget *const b = &budgets[level];
    return b->first_bits + b->chase + b->lists + b->runs + b->last_bits;
}

work cascade_search(received_word *word, judge *j, const workspaces *own, effort level)
{
    const struct budget *budget = &budgets[level];
    const softrs_code *const code = word->code;
    const bool has_bits = word->soft != NULL;
    const bool tries_gmd = gmd_work(code, code->r) <= budget->costliest;
    const bool solves_bits =
        has_bits && own->bits && bit_solving_work(own->bits, code) <= budget->costliest;
    work spent = 0;
    if (solves_bits)
        bit_search_begin(own->bits);
    const bool gmd_first = !has_bits || gmd_is_promising(word);
    if (search_goes_on(j) && tries_gmd && gmd_first)
        spent += gmd_search(word, j);
    if (search_goes_on(j) && solves_bits)
        spent += bit_search_continue(word, j, own->bits, budget->first_bits);
    /* The likeliest word by its bits is nearly always the likeliest by its values too. */
    if (solves_bits && bit_search_exhausted(own->bits) && j->count)
        budget = &budgets[EFFORT_LOW];
    if (search_goes_on(j) && tries_gmd && !gmd_first)
        spent += gmd_search(word, j);
    if (search_goes_on(j) && has_bits)
        spent += chase_search(word, j, budget->chase);
    if (search_goes_on(j))
        spent += rational_search(word, j, own->lists, &own->plan, SOFTRS_STAGE_REDUCED);
    const bool walks = word_has_values(word) && own->walk;
    if (search_goes_on(j) && word_has_values(word))
        spent += default_kv_search(word, j, own->lists);
    if (search_goes_on(j) && walks)
        spent += pencil_search(word, j, own->walk, budget->walk);
    if (search_goes_on(j))
        spent += ladder_search(word, j, own->lists,
                               solves_bits || walks ? budget->lists : budget->lists_alone);
    if (search_goes_on(j) && solves_bits)
        spent += bit_search_runs(word, j, own->bits, budget->runs);
    if (search_goes_on(j) && solves_bits)
        spent += bit_search_continue(word, j, own->bits, budget->last_bits);
    return spent;
}
