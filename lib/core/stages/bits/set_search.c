/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "set_search.h"

#include <math.h>
#include <string.h>

enum { ALONE = UINT16_MAX };

void choose_basis(softrs_decoder *decoder, const bit_order *order, int jitter)
{
    bit_search *const s = decoder->bits;
    const int count = order->count, r = decoder->code->r;
    if (!jitter && s->solved_for == order)
        return;
    s->solved_for = jitter ? NULL : order;
    uint16_t shuffled[MAX_BITS];
    if (jitter)
        shuffle_bits(order, jitter, &s->random, shuffled);
    eliminate(&s->image, &decoder->frame, jitter ? shuffled : order->columns);
    const uint16_t syndrome_column = (uint16_t)count;
    read_signatures(&s->image, &syndrome_column, 1, &s->target);
    s->spent += (work)r * r * (count / 200 + 6) + (work)count * 3;
}

void choose_bits(bit_search *s, const bit_order *order, int window, bool with_pairs)
{
    bool solved[MAX_BITS];
    memcpy(solved, s->image.is_pivot, (size_t)order->count);
    for (int bit = 0; bit < window; bit++)
        solved[pivot_of_signature_bit(&s->image, bit)] = false;
    int count = 0;
    for (int i = 0; i < order->count && count + 3 <= MAX_BITS; i++) {
        const uint16_t column = order->columns[i];
        s->columns[count] = column;
        s->neighbours[count] = ALONE;
        s->sets.levels[count] = order->levels[column];
        count += !solved[column];
        /* A pair is as likely as its stronger bit, so it comes when the second of them does. */
        for (int side = -1; with_pairs && !solved[column] && side <= 1; side += 2) {
            const int other = column_beside(s->image.code, column, side);
            if (other < 0 || solved[other] ||
                order->levels[other] + (side > 0) > order->levels[column])
                continue;
            s->columns[count] = column;
            s->neighbours[count] = (uint16_t)other;
            s->sets.levels[count++] = order->levels[column];
        }
    }
    s->sets.bit_count = count;
    s->has_pairs = with_pairs;
    index_levels(&s->sets);
}

static void sign_sets(bit_search *s)
{
    const flip_run *const runs = s->sets.runs;
    read_signatures(&s->image, s->columns, runs[0].to, s->signatures);
    for (int i = 0; s->has_pairs && i < runs[0].to; i++) {
        uint64_t second = 0;
        read_signatures(&s->image, &s->neighbours[i], s->neighbours[i] != ALONE, &second);
        s->signatures[i] ^= second;
    }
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
    uint16_t members[2 * MAX_SET], flips[4 * MAX_SET + MAX_BITS];
    int member_count = bits_of_set(&s->sets, first, members), chosen = 0;
    member_count += bits_of_set(&s->sets, second, members + member_count);
    for (int i = 0; i < member_count; i++) {
        flips[chosen++] = s->columns[members[i]];
        flips[chosen] = s->neighbours[members[i]];
        chosen += flips[chosen] != ALONE;
    }
    int level = 0, capped = 0, count = chosen;
    for (int i = 0; i < chosen; i++) {
        level += s->plain.levels[flips[i]];
        capped += min_int(s->plain.levels[flips[i]], TYPICAL_LEVEL);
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
            level += s->plain.levels[column];
            capped += min_int(s->plain.levels[column], TYPICAL_LEVEL);
        }
        if (too_heavy(&s->bounds, level, capped))
            return;
    }

    uint8_t changes[MAX_N] = {0};
    for (int i = 0; i < count; i++)
        changes[flips[i] % code->n] ^= (uint8_t)(1 << flips[i] / code->n);
    const pattern errors = pattern_of(changes, code->n);
    judge_propose(&decoder->judge, &errors, SOFTRS_STAGE_OSD);
    s->bounds = judge_bit_bounds(&decoder->judge);
    s->spent += 500 + 4 * code->n;
}

int heaviest_wanted(const bit_search *s)
{
    return min_int(s->bounds.best, s->bounds.believed);
}

void sweep(softrs_decoder *decoder, work limit)
{
    bit_search *const s = decoder->bits;
    uint8_t check_levels[64] = {0};
    for (int bit = 0; bit < signature_bits(&s->image); bit++)
        check_levels[bit] = s->plain.levels[pivot_of_signature_bit(&s->image, bit)];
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

void meet_in_the_middle(softrs_decoder *decoder, int window, work limit)
{
    bit_search *const s = decoder->bits;
    const int spare = signature_bits(&s->image) - window;
    /* With few checks the signature includes the weakest bits, so it must allow more errors. */
    const double strictness = decoder->code->r * decoder->code->m > 64 ? 1.85 : 1.2;
    const match_table table = {s->slots, (1ULL << window) - 1, s->target,
                               (int)(spare / 2.0 - strictness * sqrt(spare))};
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
