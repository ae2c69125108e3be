/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "detours.h"

#include <string.h>

enum {
    SAMPLED_STEPS = 11,               /* one in so many; costs run alike over a detour's length */
    REACH = 4 * MAX_DETOUR_BYTES - 16 /* steps each way, past which a detour is cut off */
};

detours *detours_create(const softrs_code *code, size_t *bytes)
{
    const size_t steps = (size_t)most_steps(code) + 1;
    detours *const list = allocate(sizeof *list + 2 * steps * sizeof *list->turns, bytes);
    if (list) {
        memset(list->flips, 0, sizeof list->flips);
        list->turns = (uint64_t *)(list + 1);
        list->cheap = list->turns + steps;
    }
    return list;
}

void cost_detours(detours *list, paths *p)
{
    p->run->backward(p->costs, p->steps, list->turns);
    list->turns[p->steps] = 0;
}

/* The cost below which a sample has about that many. Hard values tie in large classes. */
static int choose_limit(const paths *p, int wanted)
{
    enum { COSTS = 2048 }; /* fifty typical values contradicted: no such detour is ever wanted */
    int histogram[COSTS + 1] = {0};
    for (int t = SAMPLED_STEPS / 2; t < p->steps; t += SAMPLED_STEPS)
        for (int s = 0; s < STATES; s++)
            if (p->costs[t][s] < COSTS)
                histogram[p->costs[t][s]] += SAMPLED_STEPS;
    int limit = 1;
    for (int count = histogram[0]; limit < COSTS && count + histogram[limit] / 2 < wanted; limit++)
        count += histogram[limit];
    return limit;
}

/* Bit d is set if two paths whose states differ by d differ in the frame's bit. */
static uint64_t flipping_differences(uint32_t taps)
{
    uint64_t set = 0;
    for (unsigned difference = 0; difference < STATES; difference++)
        set |= (uint64_t)__builtin_parity(difference & taps) << difference;
    return set;
}

static void note_flip(uint8_t *flips, unsigned place, uint64_t flipping, int difference)
{
    flips[place / 8] |= (uint8_t)((flipping >> difference & 1) << place % 8);
}

/* Follows the losing edge into a state both ways, until it meets the best path. */
static detour trace(detours *list, const paths *p, uint64_t flipping, int step, int state,
                    uint32_t at)
{
    const uint8_t *const best = p->states;
    const uint64_t *const turns = list->turns, *const decisions = p->decisions;
    uint8_t *const flips = list->flips;
    /* The step of flips[0], which starts a byte. MAX_LEAD keeps the remainder's operand positive.
     */
    const int origin = step - (step - p->in->lead + MAX_LEAD) % 8 - 4 * MAX_DETOUR_BYTES;
    const int end = min_int(step + REACH, p->steps), start = max_int(step - REACH, 0);

    int to = step;
    for (int s = state; to < end && s != best[to]; to++) {
        note_flip(flips, (unsigned)(to - origin), flipping, s ^ best[to]);
        s = (s << 1 | (int)(turns[to + 1] >> s & 1)) & (STATES - 1);
    }
    int from = step - 1;
    for (int s = survivor_of(decisions[step], state) ^ STATES / 2; from >= start && s != best[from];
         from--) {
        note_flip(flips, (unsigned)(from - origin), flipping, s ^ best[from]);
        s = survivor_of(decisions[from], s);
    }

    const int low = (from + 1 - origin) / 8, high = (to - origin + 7) / 8;
    const int shift = (origin - p->in->lead) / 8; /* from flips[] to the frame's bytes */
    const int first = max_int(low + shift, 0),
              length = max_int(min_int(high + shift, p->in->bytes) - first, 0);
    memcpy(list->bytes + at, flips + first - shift, (size_t)length);
    memset(flips + low, 0, (size_t)(high - low));
    return (detour){at, (uint16_t)first, (uint8_t)length, 0};
}

static void sort_detours(detours *list)
{
    int starts[TOP_LEVEL + 2] = {0};
    for (int i = 0; i < list->count; i++)
        starts[list->by_step[i].level + 1]++;
    for (int level = 0; level < TOP_LEVEL; level++)
        starts[level + 1] += starts[level];
    for (int i = 0; i < list->count; i++)
        list->by_cost[starts[list->by_step[i].level]++] = list->by_step[i];
}

static int state_at(int entry)
{
    return (entry << 1 | entry >> (MEMORY - 1)) & (STATES - 1);
}

void list_detours(detours *list, const paths *p, int wanted)
{
    const int limit = choose_limit(p, min_int(wanted, MAX_DETOURS / 4 * 3));
    const uint64_t flipping = flipping_differences(p->in->taps);
    p->run->find_cheap((const state_row *)p->costs, p->steps, (int16_t)limit, list->cheap);
    uint32_t used = 0;
    int count = 0;
    for (int t = 0; t < p->steps; t++)
        for (uint64_t cheap = list->cheap[t]; cheap && count < MAX_DETOURS && used <= DETOUR_BYTES;
             cheap &= cheap - 1) {
            const int entry = __builtin_ctzll(cheap);
            detour next = trace(list, p, flipping, t, state_at(entry), used);
            next.level = (uint8_t)(p->costs[t][entry] * (TOP_LEVEL + 1) / limit);
            used += next.length;
            list->by_step[count++] = next;
        }
    list->count = count;
    p->code->run.map(list->bytes, list->bytes, p->code->sign_order, (int)used);
    sort_detours(list);
}

void detour_events(const detours *list, const softrs_code *code, int word, event_table *table)
{
    const int depth = code->interleave;
    event_table_clear(table, list->count);
    for (int i = 0; i < list->count && !event_table_is_full(table); i++) {
        const detour d = list->by_cost[i];
        const int first = (d.first - word + depth - 1) / depth;
        const int skipped = first * depth + word - d.first;
        if (skipped < d.length)
            event_table_add(table, d.level, first, list->bytes + d.at + skipped, depth,
                            (d.length - skipped + depth - 1) / depth);
    }
}
