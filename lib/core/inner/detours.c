/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "detours.h"

#include <string.h>

/* Costs are sampled at one step in this many, as they change little along a detour. */
enum { SAMPLED_STEPS = 11 };

/* The work of finding the signatures, for each byte and each detour, fitted to timings. */
enum { WORK_PER_SIGNED_BYTE = 90, WORK_PER_SIGNED_DETOUR = 2 };

typedef struct detour {
    uint32_t rank; /* by cost */
    uint16_t byte;
    uint8_t before, after; /* its states around that byte */
} detour;

/* For each state beside a byte, the best way across it: what that flips, and where it comes out. */
typedef struct crossings {
    uint8_t flips[STATES], states[STATES];
} crossings;

struct detours {
    event_list events;
    const paths *paths;
    int bytes, word;
    byte_map order; /* from a byte of inputs, the first highest, to the code's */

    detour by_step[MAX_LISTED];
    uint8_t flips[MAX_LISTED + BLOCK], step_levels[MAX_LISTED]; /* in that order too */
    uint32_t by_cost[MAX_LISTED];
    uint8_t levels[MAX_LISTED];

    uint64_t *next_inputs, *cheap; /* for each step */
    state_row *ahead;              /* for each byte */
    crossings *back, *on;
};

detours *detours_create(const softrs_code *code, size_t *bytes)
{
    const size_t steps = (size_t)most_steps(code) + 1;
    detours *const list = allocate(sizeof *list + 2 * steps * sizeof *list->next_inputs +
                                       steps / 8 * (sizeof *list->ahead + 2 * sizeof *list->back),
                                   bytes);
    if (list) {
        list->next_inputs = (uint64_t *)(list + 1);
        list->cheap = list->next_inputs + steps;
        list->ahead = (state_row *)(list->cheap + steps);
        list->back = (crossings *)(list->ahead + steps / 8);
        list->on = list->back + steps / 8;
    }
    return list;
}

/* A window is a path's state before a byte, and then its eight inputs. */
static unsigned best_window(const paths *p, int byte)
{
    return (uint16_t)p->behind[byte][p->states[8 * byte + 7]];
}

/* Behind NRZ-M an input that differs flips its own bit and the next. */
static uint8_t flips_of(unsigned difference, unsigned second_tap)
{
    return (uint8_t)(difference ^ (difference >> 1 & second_tap));
}

static unsigned second_tap(const paths *p)
{
    return p->in->taps & 2 ? 0xff : 0;
}

static void fill_crossings(detours *list, int byte)
{
    const paths *const p = list->paths;
    const unsigned best = best_window(p, byte), tap = second_tap(p);
    crossings back, on;
    for (unsigned s = 0; s < STATES; s++) {
        const unsigned into = (uint16_t)p->behind[byte][s];
        const unsigned onward = s << 8 | (uint16_t)list->ahead[byte][s];
        back.flips[s] = flips_of(into ^ best, tap);
        back.states[s] = into >> 8 & (STATES - 1);
        on.flips[s] = flips_of(onward ^ best, tap);
        on.states[s] = onward & (STATES - 1);
    }
    /* Where ways tie, one that has met the best path stays on it. */
    on.flips[best >> 8 & (STATES - 1)] = 0;
    on.states[best >> 8 & (STATES - 1)] = best & (STATES - 1);
    list->back[byte] = back;
    list->on[byte] = on;
    p->code->run.map(list->back[byte].flips, back.flips, list->order, STATES);
    p->code->run.map(list->on[byte].flips, on.flips, list->order, STATES);
}

void cost_detours(detours *list, paths *p)
{
    list->paths = p;
    list->bytes = p->steps / 8;
    list->order = __builtin_bswap64(p->code->sign_order);
    p->run->backward(p->costs, p->steps, list->next_inputs, list->ahead);
    for (int byte = 0; byte < list->bytes; byte++)
        fill_crossings(list, byte);
}

/* ---- Listing ---- */

/*
 * The cost below which about `wanted` detours lie, by a sample. Hard values tie in large classes.
 */
static int choose_limit(const paths *p, int wanted)
{
    /* The highest cost that is counted. It contradicts over fifty typical values. */
    enum { COSTS = 2048 };
    int histogram[COSTS + 1] = {0};
    for (int t = SAMPLED_STEPS / 2; t < p->steps; t += SAMPLED_STEPS)
        for (int s = 0; s < STATES; s++)
            histogram[min_int(p->costs[t][s], COSTS)] += SAMPLED_STEPS;
    int limit = 1;
    for (int count = histogram[0]; limit < COSTS && count + histogram[limit] / 2 < wanted; limit++)
        count += histogram[limit];
    return limit;
}

/*
 * The window of the best path over the losing branch into a state. `entry` is that state's place in
 * a row of the costs.
 */
static unsigned window_over(const detours *list, int step, int entry)
{
    const uint64_t *const decisions = list->paths->decisions;
    const unsigned state = (unsigned)(entry << 1 | entry >> (MEMORY - 1)) & (STATES - 1);
    unsigned window = state | (unsigned)(~decisions[step] >> entry & 1) << MEMORY;
    for (int i = 1; i <= step % 8; i++)
        window |= (unsigned)(decisions[step - i] >> decision_bit((int)(window >> i)) & 1)
                  << (MEMORY + i);
    for (int t = step + 1; t % 8; t++)
        window = window << 1 | (unsigned)(list->next_inputs[t] >> window % STATES & 1);
    return window;
}

static void sort_detours(detours *list)
{
    uint32_t starts[TOP_LEVEL + 2] = {0};
    for (int i = 0; i < list->events.count; i++)
        starts[list->step_levels[i] + 1]++;
    for (int level = 0; level <= TOP_LEVEL; level++) {
        memset(list->levels + starts[level], level, starts[level + 1]);
        starts[level + 1] += starts[level];
    }
    for (int i = 0; i < list->events.count; i++) {
        const uint32_t rank = starts[list->step_levels[i]]++;
        list->by_step[i].rank = rank;
        list->by_cost[rank] = (uint32_t)i;
    }
}

int list_detours(detours *list, int wanted)
{
    const paths *const p = list->paths;
    const int limit = choose_limit(p, min_int(wanted, MAX_LISTED / 8 * 7));
    const int scale = ((TOP_LEVEL + 1) << 16) / limit;
    const unsigned tap = second_tap(p);
    p->run->find_cheap((const state_row *)p->costs, p->steps, (int16_t)limit, list->cheap);
    int count = 0;
    for (int t = 0; t < p->steps && count + STATES <= MAX_LISTED; t++) {
        const unsigned best = best_window(p, t / 8);
        for (uint64_t cheap = list->cheap[t]; cheap; cheap &= cheap - 1, count++) {
            const int entry = __builtin_ctzll(cheap);
            const unsigned window = window_over(list, t, entry);
            list->by_step[count] =
                (detour){0, (uint16_t)(t / 8), (uint8_t)(window >> 8), window % STATES};
            list->flips[count] = flips_of(window ^ best, tap);
            list->step_levels[count] = (uint8_t)(p->costs[t][entry] * scale >> 16);
        }
    }
    list->events.count = count;
    p->code->run.map(list->flips, list->flips, list->order, count);
    sort_detours(list);
    return count;
}

/* ---- As the events of one word ---- */

/* The word's symbol in that byte of the trellis, or -1. */
static int symbol_at(const detours *list, int byte)
{
    const int depth = list->paths->code->interleave;
    if (byte >= list->paths->in->bytes)
        return -1;
    return depth == 1 ? byte : byte % depth == list->word ? byte / depth : -1;
}

static void note_flips(const detours *list, int byte, uint8_t flips, error_event *event)
{
    const int symbol = symbol_at(list, byte);
    if (symbol < 0)
        return;
    event->changes[symbol] = flips;
    event->from = min_int(event->from, symbol);
    event->to = max_int(event->to, symbol + 1);
}

static void read_detour(const event_list *events, int index, error_event *event)
{
    const detours *const list = (const detours *)events;
    const uint8_t *const best = list->paths->states - 1;
    const detour d = list->by_step[list->by_cost[index]];
    event->from = MAX_N;
    event->to = 0;
    note_flips(list, d.byte, list->flips[list->by_cost[index]], event);
    for (int byte = d.byte - 1, s = d.before; byte >= 0 && s != best[8 * byte + 8]; byte--) {
        note_flips(list, byte, list->back[byte].flips[s], event);
        s = list->back[byte].states[s];
    }
    for (int byte = d.byte + 1, s = d.after; byte < list->bytes && s != best[(ptrdiff_t)8 * byte];
         byte++) {
        note_flips(list, byte, list->on[byte].flips[s], event);
        s = list->on[byte].states[s];
    }
    event->from = min_int(event->from, event->to);
}

/* From the signatures of the ways at one side of a byte to those at the other. */
static void cross(const crossings *ways, const symbol_signatures *symbol,
                  const uint64_t *restrict from, uint64_t *restrict to)
{
    if (symbol)
        for (int s = 0; s < STATES; s++)
            to[s] = from[ways->states[s]] ^ signature_of(symbol, ways->flips[s]);
    else
        for (int s = 0; s < STATES; s++)
            to[s] = from[ways->states[s]];
}

static work detour_signatures(const event_list *events, const symbol_signatures *symbols,
                              uint64_t *signatures)
{
    const detours *const list = (const detours *)events;
    const detour *const all = list->by_step;
    const int count = events->count;
    uint64_t rows[2][STATES] = {{0}};
    int i = 0;
    for (int byte = 0; byte < list->bytes; byte++) {
        const int at = symbol_at(list, byte);
        const symbol_signatures *const symbol = at < 0 ? NULL : symbols + at;
        for (; i < count && all[i].byte == byte; i++)
            signatures[all[i].rank] =
                rows[byte % 2][all[i].before] ^ (symbol ? signature_of(symbol, list->flips[i]) : 0);
        cross(&list->back[byte], symbol, rows[byte % 2], rows[1 - byte % 2]);
    }
    memset(rows, 0, sizeof rows);
    for (int byte = list->bytes - 1; byte >= 0; byte--) {
        const int at = symbol_at(list, byte);
        for (; i > 0 && all[i - 1].byte == byte; i--)
            signatures[all[i - 1].rank] ^= rows[byte % 2][all[i - 1].after];
        cross(&list->on[byte], at < 0 ? NULL : symbols + at, rows[byte % 2], rows[1 - byte % 2]);
    }
    return (work)list->bytes * WORK_PER_SIGNED_BYTE + (work)count * WORK_PER_SIGNED_DETOUR;
}

const event_list *detour_events(detours *list, int word)
{
    list->word = word;
    list->events = (event_list){list->events.count, list->levels, read_detour, detour_signatures};
    return &list->events;
}
