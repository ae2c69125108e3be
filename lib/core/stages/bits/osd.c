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

enum {
    FIRST_LIST_BITS = 10,
    LIST_GROWTH = 3,           /* bits a round */
    FIRST_ROUND_WORK = 100000, /* granted on any budget */
    MAX_PROOF_SETS = 1 << 20
};

bit_search *bit_search_create(const softrs_code *code, size_t *bytes)
{
    bit_search *const s = allocate(sizeof *s + binary_image_bytes(code), bytes);
    if (s)
        binary_image_init(&s->image, code, (uint8_t *)(s + 1));
    return s;
}

void bit_search_begin(softrs_decoder *decoder)
{
    bit_search *const s = decoder->bits;
    order_bits(&s->plain, decoder->code, decoder->frame.levels);
    s->round = 0;
    s->solved_for = NULL;
    s->exhausted = false;
    s->unproved_from = INT32_MAX;
    s->random = 1;
}

/* If every set that could still win can be tried, then the search is over for good. */
static void try_to_exhaust(softrs_decoder *decoder, work limit)
{
    bit_search *const s = decoder->bits;
    const int bound = heaviest_wanted(s);
    if (bound >= s->unproved_from || s->spent >= limit)
        return;
    choose_bits(s, &s->plain, 0, false);
    const work affordable = (limit - s->spent) / 16;
    if (list_sets(&s->sets, bound,
                  (uint32_t)(affordable < MAX_PROOF_SETS ? affordable : MAX_PROOF_SETS) + 1)) {
        sweep(decoder, limit);
        s->exhausted = s->spent < limit;
        decoder->judge.settled |= s->exhausted && decoder->judge.count > 0;
    } else {
        s->unproved_from = bound;
        s->spent += (work)s->sets.run_count * 4;
    }
}

/* A list of at most 2^bits sets, as far as the work that is left pays for. */
static int affordable_list_bits(int bits, work left)
{
    bits = min_int(bits, MAX_LIST_BITS);
    while (bits > FIRST_LIST_BITS && ((work)3 << bits) > left)
        bits--;
    return bits;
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

void bit_search_continue(softrs_decoder *decoder, work budget)
{
    bit_search *const s = decoder->bits;
    const softrs_code *const code = decoder->code;
    const work limit = budget > FIRST_ROUND_WORK ? budget : FIRST_ROUND_WORK;
    /* At lower rates the boundary lies among stronger bits, and is worth moving further. */
    const int jitter = 12 + 40 * code->r / code->n;
    s->unproved_from = INT32_MAX;
    s->bounds = judge_bit_bounds(&decoder->judge);
    s->spent = 0;
    for (; !s->exhausted && !decoder->judge.settled; s->round++) {
        const int list_bits =
            affordable_list_bits(FIRST_LIST_BITS + LIST_GROWTH * s->round, budget - s->spent);
        if (s->round > 0 && list_bits < FIRST_LIST_BITS + LIST_GROWTH)
            return;
        const int window = matching_pays(code, s->round) ? list_bits : 0;
        choose_basis(decoder, &s->plain, s->round >= 2 ? jitter : 0);
        choose_bits(s, &s->plain, window, false);
        list_likeliest_sets(&s->sets, 1U << list_bits);
        /* Solving a large code can cost more than the budget; its first round still counts. */
        const work round_limit = limit + (s->round ? 0 : s->spent);
        if (window)
            meet_in_the_middle(decoder, window, round_limit);
        else
            sweep(decoder, round_limit);
        if (!decoder->judge.settled)
            try_to_exhaust(decoder, limit);
    }
}

void bit_search_runs(softrs_decoder *decoder, work budget)
{
    bit_search *const s = decoder->bits;
    if (budget == 0 || s->exhausted || !matching_pays(decoder->code, 1))
        return;
    s->bounds = judge_bit_bounds(&decoder->judge);
    s->spent = 0;
    order_bits_smoothly(&s->smoothed, decoder->code, decoder->frame.levels);
    for (int round = 0; round < 2 && s->spent < budget && !decoder->judge.settled; round++) {
        const bit_order *const order = round ? &s->smoothed : &s->plain;
        const int window = affordable_list_bits(MAX_LIST_BITS, budget - s->spent);
        choose_basis(decoder, order, 0);
        choose_bits(s, order, window, true);
        list_likeliest_sets(&s->sets, 1U << window);
        meet_in_the_middle(decoder, window, budget);
    }
}
