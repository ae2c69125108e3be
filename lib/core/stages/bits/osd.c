/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Ordered-statistics decoding of the code's binary image.
 *
 * Solving the checks for the least reliable bits leaves few errors among the others, and any guess
 * at those fixes a codeword. A round lists the likeliest sets of the others and meets in the
 * middle: it looks for two sets that together leave the most reliable solved bits unflipped.
 * Later rounds list more sets, then shuffle the bits near the boundary, which moves errors among
 * the solved bits and changes the window that must match.
 */
#include "set_search.h"
#include "stages/stages.h"
#include "word_events.h"

/*
 * Each round lists 2^3 times the sets of the one before, so all earlier ones cost a seventh of it.
 */
enum { LIST_GROWTH = 3 };

/* The rounds that are made before the bits near the boundary are shuffled. */
enum { PLAIN_ROUNDS = 2 };

/* The work that the first round may take on any budget. */
enum { FIRST_ROUND_WORK = 100000 };

/* The most sets that are tried to prove that no better codeword exists. */
enum { MAX_PROOF_SETS = 1 << 20 };

/*
 * The work that is set aside for each of those. It is twice a swept set's, so a proof that starts
 * also ends.
 */
enum { WORK_PER_PROOF_SET = 16 };

/* The work of listing one run for a proof that turns out to need too many sets. */
enum { WORK_PER_UNUSED_RUN = 4 };

struct bit_search {
    set_search search;
    word_events events;
    bit_order smoothed;
    const bit_order *solved_for; /* if the image is solved for an order without jitter */
    int round;
    bool exhausted;
    int unproved_from; /* a bound this high is known to need too many sets */
    uint64_t random;
};

bool bit_search_suits(const softrs_code *code)
{
    return code->r * code->m <= MAX_CHECKS;
}

bit_search *bit_search_create(const softrs_code *code, size_t *bytes)
{
    bit_search *const s = allocate(sizeof *s + binary_image_bytes(code), bytes);
    if (s)
        binary_image_init(&s->search.image, code, (uint8_t *)(s + 1));
    return s;
}

void bit_search_begin(bit_search *s)
{
    s->round = 0;
    s->solved_for = NULL;
    s->exhausted = false;
    s->random = 1;
}

work bit_solving_work(const bit_search *s, const softrs_code *code)
{
    return elimination_work(s->search.image.plane_count, code->n * code->m);
}

bool bit_search_exhausted(const bit_search *s)
{
    return s->exhausted;
}

/* Solves for the first bits of the order, once up to `jitter` is added to each level. */
static void solve_for(bit_search *s, const bit_order *order, int jitter, bool may_narrow)
{
    if (!jitter && s->solved_for == order)
        return;
    s->solved_for = jitter ? NULL : order;
    uint16_t shuffled[MAX_BITS];
    if (jitter)
        shuffle_bits(order, jitter, &s->random, shuffled);
    binary_image_begin(&s->search.image, s->events.word->code);
    choose_basis(&s->search, s->events.word->syndrome, jitter ? shuffled : order->columns,
                 may_narrow);
}

static void list_events(bit_search *s, const bit_order *order, int window, bool with_pairs)
{
    list_word_events(&s->events, &s->search.image, order, window, with_pairs, &s->search.sets);
}

/* The bits of a narrow image are the first events, less the solved ones outside the window. */
static int early_events(const binary_image *image, int window)
{
    return image->narrow_width ? image->narrow_width - image->code->r * image->code->m + window : 0;
}

/* If every set that could still win can be tried, then the search is over for good. */
static void try_to_exhaust(const received_word *word, judge *j, bit_search *s, work limit)
{
    set_search *const search = &s->search;
    const int bound = heaviest_wanted(&s->events.source);
    if (bound >= s->unproved_from || search->spent >= limit)
        return;
    list_events(s, &word->bits, 0, false);
    const work affordable = (limit - search->spent) / WORK_PER_PROOF_SET;
    if (list_sets(&search->sets, bound,
                  (uint32_t)(affordable < MAX_PROOF_SETS ? affordable : MAX_PROOF_SETS) + 1)) {
        sweep(search, &s->events.source, limit);
        s->exhausted = search->spent < limit;
        j->settled |= s->exhausted && j->count > 0 && j->ranks_by == FLIPPED_BITS;
    } else {
        s->unproved_from = bound;
        search->spent += (work)search->sets.run_count * WORK_PER_UNUSED_RUN;
    }
}

/*
 * Matching needs a window of solved bits that is likely to be right, and more of them to filter by.
 * A small code has too few, or so few other bits that its likely sets can all be tried singly.
 */
static bool matching_pays(const softrs_code *code, int round)
{
    const int checks = code->r * code->m;
    return code->k * code->m > 32 && checks >= 32 && (checks > 64 || round > 0);
}

/*
 * The most jitter, in levels. At lower rates the boundary lies among stronger bits, and is worth
 * moving further.
 */
static int boundary_jitter(const softrs_code *code)
{
    return 12 + 40 * code->r / code->n;
}

work bit_search_continue(received_word *word, judge *j, bit_search *s, work budget)
{
    set_search *const search = &s->search;
    const work limit = budget > FIRST_ROUND_WORK ? budget : FIRST_ROUND_WORK;
    word_events_begin(&s->events, word, j);
    s->unproved_from = INT32_MAX;
    search->spent = 0;
    for (; !s->exhausted && search_goes_on(j); s->round++) {
        const int list_bits =
            affordable_list_bits(FIRST_LIST_BITS + LIST_GROWTH * s->round, budget - search->spent);
        if (s->round > 0 && list_bits < FIRST_LIST_BITS + LIST_GROWTH)
            break;
        const int window = matching_pays(word->code, s->round) ? list_bits : 0;
        solve_for(s, &word->bits, s->round >= PLAIN_ROUNDS ? boundary_jitter(word->code) : 0,
                  window && s->round == 0);
        list_events(s, &word->bits, window, false);
        list_likeliest_sets(&search->sets, 1U << list_bits);
        /* Solving a large code can cost more than the budget; its first round still counts. */
        const work round_limit = limit + (s->round ? 0 : search->spent);
        if (window)
            meet_in_the_middle(search, &s->events.source, window,
                               early_events(&search->image, window), round_limit);
        else
            sweep(search, &s->events.source, round_limit);
        if (!j->settled)
            try_to_exhaust(word, j, s, limit);
    }
    return search->spent;
}

work bit_search_runs(received_word *word, judge *j, bit_search *s, work budget)
{
    set_search *const search = &s->search;
    if (budget == 0 || s->exhausted || !matching_pays(word->code, 1))
        return 0;
    word_events_begin(&s->events, word, j);
    search->spent = 0;
    order_bits_smoothly(&s->smoothed, word->code, word->levels);
    for (int round = 0; round < 2 && search->spent < budget && !j->settled; round++) {
        const bit_order *const order = round ? &s->smoothed : &word->bits;
        const int window = affordable_list_bits(MAX_LIST_BITS, budget - search->spent);
        solve_for(s, order, 0, false);
        list_events(s, order, window, true);
        list_likeliest_sets(&search->sets, 1U << window);
        meet_in_the_middle(search, &s->events.source, window, 0, budget);
    }
    return search->spent;
}
