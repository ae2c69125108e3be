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
#include "binary_image.h"
#include "flip_sets.h"
#include "stages.h"

#include <math.h>
#include <string.h>

enum {
    FIRST_LIST_BITS = 10,
    MAX_LIST_BITS = 20,
    LIST_GROWTH = 3,
    FIRST_ROUND_WORK = 100000, /* granted on any budget */
    MIN_MATCH_CHECKS = 32, /* with fewer, signatures tell too little and sets are tried singly */
    MAX_PROOF_SETS = 1 << 20
};

typedef struct bit_search {
    _Alignas(BLOCK) uint64_t slots[1 << MAX_LIST_BITS];
    binary_image image;
    uint8_t level_of[MAX_BITS];  /* by column */
    uint16_t by_level[MAX_BITS]; /* columns, least reliable first */

    flip_sets sets;
    uint16_t columns[MAX_BITS]; /* of the bits that the sets are made of */
    uint64_t signatures[MAX_BITS];
    uint64_t run_bases[MAX_RUNS]; /* the signature of each run's parent */
    uint64_t target;

    int round;
    bool exhausted;
    int unproved_from; /* a bound this high is known to need too many sets */
    uint64_t random;
    work spent;
    bit_bounds bounds;
} bit_search;

bit_search *bit_search_create(const softrs_code *code, size_t *bytes)
{
    bit_search *const s = allocate(sizeof *s + binary_image_bytes(code), bytes);
    if (s)
        binary_image_init(&s->image, code, (uint8_t *)(s + 1));
    return s;
}

static void sort_columns(const uint8_t *keys, int count, uint16_t *order)
{
    uint16_t starts[TOP_LEVEL + 2] = {0};
    for (int column = 0; column < count; column++)
        starts[keys[column] + 1]++;
    for (int key = 0; key < TOP_LEVEL; key++)
        starts[key + 1] += starts[key];
    for (int column = 0; column < count; column++)
        order[starts[keys[column]]++] = (uint16_t)column;
}

void bit_search_begin(softrs_decoder *decoder)
{
    bit_search *const s = decoder->bits;
    const softrs_code *const code = decoder->code;
    const int n = code->n, m = code->m;
    for (ptrdiff_t bit = 0; bit < m; bit++) {
        const uint8_t *const from = decoder->frame.levels + symbol_bit(code, (int)bit);
        uint8_t *const to = s->level_of + bit * n;
        for (ptrdiff_t j = 0; j < n; j++)
            to[j] = from[j * m];
    }
    sort_columns(s->level_of, n * m, s->by_level);
    s->round = 0;
    s->exhausted = false;
    s->unproved_from = INT32_MAX;
    s->random = 1;
}

/* Solves for the least reliable bits, after adding up to `jitter` to each level. */
static void choose_basis(softrs_decoder *decoder, int jitter)
{
    bit_search *const s = decoder->bits;
    const int count = decoder->code->n * decoder->code->m, r = decoder->code->r;
    uint16_t order[MAX_BITS];
    if (jitter) {
        uint8_t keys[MAX_BITS] = {0};
        for (int column = 0; column < count; column += 8) {
            const uint64_t dice = next_random(&s->random);
            memcpy(keys + column, &dice, sizeof dice);
        }
        for (int column = 0; column < count; column++)
            keys[column] =
                (uint8_t)min_int(s->level_of[column] + (keys[column] * jitter >> 8), TOP_LEVEL);
        sort_columns(keys, count, order);
    }
    eliminate(&s->image, &decoder->frame, jitter ? order : s->by_level);
    const uint16_t syndrome_column = (uint16_t)count;
    read_signatures(&s->image, &syndrome_column, 1, &s->target);
    s->spent += (work)r * r * (count / 200 + 6) + (work)count * 3;
}

/* The sets may hold any unsolved bit, and the solved ones of the window, which may be wrong too. */
static void choose_bits(bit_search *s, int window)
{
    bool solved[MAX_BITS];
    memcpy(solved, s->image.is_pivot, (size_t)s->image.columns);
    for (int bit = 0; bit < window; bit++)
        solved[pivot_of_signature_bit(&s->image, bit)] = false;
    int count = 0;
    for (int i = 0; i < s->image.columns; i++) {
        const uint16_t column = s->by_level[i];
        s->columns[count] = column;
        s->sets.levels[count] = s->level_of[column];
        count += !solved[column];
    }
    s->sets.bit_count = count;
    index_levels(&s->sets);
}

static void sign_sets(bit_search *s)
{
    const flip_run *const runs = s->sets.runs;
    read_signatures(&s->image, s->columns, runs[0].to, s->signatures);
    s->run_bases[0] = 0;
    for (int i = 1; i < s->sets.run_count; i++)
        s->run_bases[i] = s->run_bases[runs[i].parent_run] ^ s->signatures[runs[i].from - 1];
    s->spent += (work)s->sets.run_count * 25 + (work)runs[0].to * 3;
}

static bool too_heavy(const bit_bounds *bounds, int level, int capped)
{
    return level > bounds->best || (level > bounds->believed && capped > bounds->believed_capped);
}

/* Flips the bits of two sets and the solved bits that then must follow, unless that is hopeless. */
static void propose_sets(softrs_decoder *decoder, uint32_t first, uint32_t second)
{
    bit_search *const s = decoder->bits;
    const softrs_code *const code = decoder->code;
    uint16_t flips[2 * MAX_SET + MAX_BITS];
    int chosen = bits_of_set(&s->sets, first, flips);
    chosen += bits_of_set(&s->sets, second, flips + chosen);
    int level = 0, capped = 0, count = chosen;
    for (int i = 0; i < chosen; i++) {
        flips[i] = s->columns[flips[i]];
        level += s->level_of[flips[i]];
        capped += min_int(s->level_of[flips[i]], TYPICAL_LEVEL);
    }
    s->spent += 200;
    for (int i = code->r - 1; i >= 0; i--) {
        const uint8_t *const plane = s->image.planes + (ptrdiff_t)i * PLANE_STRIDE;
        unsigned unmet = plane[s->image.columns];
        for (int j = 0; j < chosen; j++)
            unmet ^= plane[flips[j]];
        for (; unmet; unmet &= unmet - 1) {
            const uint16_t column = flips[count++] =
                s->image.pivots[i * code->m + __builtin_ctz(unmet)];
            level += s->level_of[column];
            capped += min_int(s->level_of[column], TYPICAL_LEVEL);
        }
        if (too_heavy(&s->bounds, level, capped))
            return;
    }

    uint8_t changes[MAX_N] = {0};
    for (int i = 0; i < count; i++)
        changes[flips[i] % code->n] ^= (uint8_t)(1 << flips[i] / code->n);
    pattern errors = {0};
    for (int j = 0; j < code->n; j++)
        pattern_add(&errors, j, changes[j]);
    judge_propose(&decoder->judge, &errors, SOFTRS_STAGE_OSD);
    s->bounds = judge_bit_bounds(&decoder->judge);
    s->spent += 500 + 4 * code->n;
}

static int heaviest_wanted(const bit_search *s)
{
    return min_int(s->bounds.best, s->bounds.believed);
}

/* Tries each listed set on its own. */
static void sweep(softrs_decoder *decoder, work limit)
{
    bit_search *const s = decoder->bits;
    uint8_t check_levels[64] = {0};
    for (int bit = 0; bit < signature_bits(&s->image); bit++)
        check_levels[bit] = s->level_of[pivot_of_signature_bit(&s->image, bit)];
    sign_sets(s);
    propose_sets(decoder, 0, 0);
    for (int i = 0; i < s->sets.run_count && s->spent < limit; i++) {
        const flip_run *const run = &s->sets.runs[i];
        for (int bit = run->from; bit < run->to; bit++) {
            int room = heaviest_wanted(s) - run->level - s->sets.levels[bit];
            for (uint64_t unmet = s->target ^ s->run_bases[i] ^ s->signatures[bit];
                 unmet && room >= 0; unmet &= unmet - 1)
                room -= check_levels[__builtin_ctzll(unmet)];
            if (room >= 0)
                propose_sets(decoder, run->first_id + (uint32_t)(bit - run->from), 0);
        }
        s->spent += (work)8 * (run->to - run->from);
    }
}

/* Tries the pairs of listed sets that meet the checks of the window, and most of the next. */
static void meet_in_the_middle(softrs_decoder *decoder, int window, work limit)
{
    bit_search *const s = decoder->bits;
    const int spare = signature_bits(&s->image) - window;
    const match_table table = {s->slots, (1ULL << window) - 1, s->target,
                               (int)(spare / 2.0 - 1.85 * sqrt(spare))};
    memset(s->slots, 0, sizeof *s->slots << window);
    sign_sets(s);
    propose_sets(decoder, 0, 0);
    for (int i = 0; i < s->sets.run_count && !decoder->judge.settled && s->spent < limit; i++) {
        const flip_run *const run = &s->sets.runs[i];
        for (int bit = run->from; bit < run->to && !decoder->judge.settled; bit++) {
            uint32_t partner;
            bit += decoder->code->run.match(&table, s->run_bases[i], s->signatures + bit,
                                            run->to - bit,
                                            run->first_id + (uint32_t)(bit - run->from), &partner);
            if (bit < run->to)
                propose_sets(decoder, run->first_id + (uint32_t)(bit - run->from), partner);
        }
        s->spent += (work)2 * (run->to - run->from);
    }
}

/* If every set that could still win can be tried, then the search is over for good. */
static void try_to_exhaust(softrs_decoder *decoder, work limit)
{
    bit_search *const s = decoder->bits;
    const int bound = heaviest_wanted(s);
    if (bound >= s->unproved_from || s->spent >= limit)
        return;
    choose_bits(s, 0);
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

/* Lists grow eightfold a round, as far as the work that is left pays for. */
static int list_bits_for(const bit_search *s, work left)
{
    int bits = min_int(FIRST_LIST_BITS + LIST_GROWTH * s->round, MAX_LIST_BITS);
    while (bits > FIRST_LIST_BITS && ((work)3 << bits) > left)
        bits--;
    return bits;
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
        const int list_bits = list_bits_for(s, budget - s->spent);
        if (s->round > 0 && list_bits < FIRST_LIST_BITS + LIST_GROWTH)
            return;
        const int window = code->r * code->m < MIN_MATCH_CHECKS ? 0 : list_bits;
        choose_basis(decoder, s->round >= 2 ? jitter : 0);
        choose_bits(s, window);
        list_likeliest_sets(&s->sets, 1U << list_bits);
        if (window)
            meet_in_the_middle(decoder, window, limit + (s->round ? 0 : s->spent));
        else
            sweep(decoder, limit);
        if (!decoder->judge.settled)
            try_to_exhaust(decoder, limit);
    }
}
