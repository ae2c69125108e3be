/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "event_search.h"

#include <string.h>

/* The work of each step, fitted to timings. */
enum {

    WORK_PER_SUM = 100,
    WORK_PER_SIGNED_BIT = 8,
    WORK_PER_LISTED_EVENT = 2
};

/*
 * The events that get columns beyond the number of checks. Each halves the chance that they do not
 * span all the checks.
 */
enum { SPARE_SUMS = 24 };

/*
 * The sort key of the last event that is solved without jitter. It leaves room for six times that.
 */
enum { BOUNDARY_KEY = 40 };

/*
 * The most that a solution may flip, as a share of the solved events' summed levels. A wrong one
 * flips half of them, and the right one a few of the cheapest.
 */
static const double MOST_SOLVED_SHARE = 0.3;

struct event_search {
    event_source source;
    event_judge *judge;
    uint64_t random;
    _Alignas(BLOCK) uint8_t syndrome[PADDED_N];
    const event_list *events;

    int checks_length;            /* the code length that checks[] is for */
    uint8_t checks[MAX_N][MAX_N]; /* of the element 1 at each position */
    int sum_count;
    int summed[MAX_SUMS]; /* the event of each */
    uint8_t middles[MAX_SUMS];
    uint8_t levels[MAX_BITS + MAX_SUMS];
    int listed[MAX_EVENTS];
    uint64_t signatures[MAX_LISTED]; /* of all events, and then of the listed ones */

    union {
        banded_rows band;
        struct {
            symbol_signatures symbols[MAX_N];
            uint64_t seen[(1 << MAX_LIST_BITS) / 64];
        };
    };
    set_search search;
};

event_search *event_search_create(const softrs_code *code, size_t *bytes)
{
    event_search *const s = allocate(sizeof *s + binary_image_bytes(code), bytes);
    if (!s)
        return NULL;
    binary_image_init(&s->search.image, code, (uint8_t *)(s + 1));
    s->checks_length = 0;
    memset(s->checks, 0, sizeof s->checks);
    return s;
}

static void apply_event(const event_search *s, int index, uint8_t *changes)
{
    error_event event;
    s->events->read(s->events, index, &event);
    for (int j = event.from; j < event.to; j++)
        changes[j] ^= event.changes[j];
}

static int bit_count(const event_search *s)
{
    return s->search.image.bits;
}

static int columns_of(const event_source *source, const uint16_t *listed, int count,
                      uint16_t *columns)
{
    const event_search *const s = (const event_search *)source;
    const int n = s->search.image.code->n;
    uint8_t changes[MAX_N] = {0};
    for (int i = 0; i < count; i++)
        apply_event(s, s->listed[listed[i]], changes);
    int written = 0;
    for (int j = 0; j < n; j++)
        for (unsigned bits = changes[j]; bits; bits &= bits - 1)
            columns[written++] = (uint16_t)(__builtin_ctz(bits) * n + j);
    return written;
}

static void write_signatures(const event_source *source, const binary_image *image, int count,
                             uint64_t *signatures)
{
    (void)image;
    memcpy(signatures, ((const event_search *)source)->signatures,
           sizeof *signatures * (size_t)count);
}

static work propose(event_source *source, const solution *found)
{
    event_search *const s = (event_search *)source;
    uint8_t changes[MAX_N] = {0};
    int level = 0;
    bool explained = true;
    for (int i = 0; i < found->event_count; i++) {
        apply_event(s, s->listed[found->events[i]], changes);
        level += s->events->levels[s->listed[found->events[i]]];
    }
    for (int i = found->chosen; i < found->count; i++) {
        const int column = found->columns[i];
        level += s->levels[column];
        explained &= column >= bit_count(s);
        if (column >= bit_count(s))
            apply_event(s, s->summed[column - bit_count(s)], changes);
        else
            flip_column(s->search.image.code, changes, column);
    }
    const work spent = s->judge->consider(s->judge, changes, explained ? level : UNEXPLAINED);
    source->bounds.best = s->judge->heaviest;
    source->settled = s->judge->settled;
    return spent;
}

static void fill_checks(event_search *s, const softrs_code *code)
{
    s->checks_length = code->n;
    for (int j = 0; j < code->n; j++)
        for (int i = 0; i < code->r; i++)
            s->checks[j][i] = gf_mul(&code->gf, code->weights[j], code_powers(code, i)[j]);
}

static void add_sum(event_search *s, int index, const error_event *event)
{
    binary_image *const image = &s->search.image;
    const softrs_code *const code = image->code;
    _Alignas(BLOCK) uint8_t elements[MAX_N], checks[MAX_N];
    for (int j = event->from; j < event->to; j++)
        elements[j - event->from] = map_byte(code->to_field, event->changes[j]);
    code->run.combine(&code->gf, checks, elements, event->to - event->from, s->checks[event->from],
                      MAX_N, code->r);
    s->levels[image->columns] = s->events->levels[index];
    s->middles[s->sum_count] = (uint8_t)((event->from + event->to) / 2);
    s->summed[s->sum_count++] = index;
    add_sum_column(image, checks);
}

/* Makes columns of the first events that are no sum of earlier ones. */
static work add_sums(event_search *s, int wanted)
{
    clear_band(&s->band);
    s->sum_count = 0;
    int index = 0;
    for (; index < s->events->count && s->sum_count < wanted; index++) {
        error_event event;
        s->events->read(s->events, index, &event);
        if (event.to > event.from && joins_band(&s->band, &event))
            add_sum(s, index, &event);
    }
    return (work)index * WORK_PER_READ_EVENT + (work)s->sum_count * WORK_PER_SUM;
}

work event_search_begin(event_search *s, const softrs_code *code, const uint8_t *symbols,
                        const event_list *events, event_judge *owner, int choice)
{
    binary_image_begin(&s->search.image, code);
    if (s->checks_length != code->n)
        fill_checks(s, code);
    s->source = (event_source){columns_of, write_signatures, propose, s->levels, {0}, false};
    s->events = events;
    s->judge = owner;
    s->random = (uint64_t)events->count + 1;
    code_syndrome(code, symbols, s->syndrome);
    memset(s->levels, 0, (size_t)bit_count(s));
    return add_sums(s, min_int(choice * 8 * code->r + SPARE_SUMS, MAX_SUMS));
}

static int roll(event_search *s, int most)
{
    return (int)(next_random(&s->random) >> 56) * most / 256;
}

static void jitter_sums(event_search *s, jitter moved, uint8_t *keys)
{
    const softrs_code *const code = s->search.image.code;
    const int boundary = s->levels[bit_count(s) + min_int(8 * code->r, s->sum_count) - 1] + 1;
    const int length = max_int(moved.stretch_length, 1), offset = roll(s, length);
    int factors[MAX_N + 1];
    for (int i = 0; i <= MAX_N / length; i++)
        factors[i] = 100 + roll(s, moved.stretch);
    for (int i = 0; i < s->sum_count; i++) {
        const int factor = factors[(s->middles[i] + offset) / length];
        const int percent = s->levels[bit_count(s) + i] * factor / boundary + roll(s, moved.own);
        keys[i] = (uint8_t)min_int(percent * BOUNDARY_KEY / 100, TOP_LEVEL);
    }
}

/* Single bits follow the sums, in case those do not span the checks. */
static void order_columns(event_search *s, jitter moved, uint16_t *order)
{
    const int count = s->sum_count, bits = bit_count(s);
    uint8_t keys[MAX_SUMS] = {0};
    jitter_sums(s, moved, keys);
    sort_columns(keys, count, order);
    for (int i = 0; i < count; i++)
        order[i] = (uint16_t)(order[i] + bits);
    for (int column = 0; column < bits; column++)
        order[count + column] = (uint16_t)column;
}

static void nibble_signatures(event_search *s)
{
    const int n = s->search.image.code->n;
    for (int j = 0; j < n; j++) {
        uint16_t columns[8];
        uint64_t of_bit[8];
        for (int bit = 0; bit < 8; bit++)
            columns[bit] = (uint16_t)(bit * n + j);
        read_signatures(&s->search.image, columns, 8, of_bit);
        for (int half = 0; half < 2; half++) {
            uint64_t *const sums = s->symbols[j].by_nibble[half];
            sums[0] = 0;
            for (int bit = 0; bit < 4; bit++)
                for (int low = 0; low < 1 << bit; low++)
                    sums[(1 << bit) + low] = sums[low] ^ of_bit[4 * half + bit];
        }
    }
}

/* Events that agree in the window differ only by solved ones, so the cheapest stands for all. */
static void list_events(event_search *s, int window)
{
    const uint64_t mask = (1ULL << window) - 1;
    nibble_signatures(s);
    const event_list events = *s->events;
    s->search.spent += events.write_signatures(s->events, s->symbols, s->signatures);
    memset(s->seen, 0, (size_t)1 << window >> 3);
    s->seen[0] = 1;
    int count = 0;
    const int most = min_int(1 << (window - 1), MAX_EVENTS);
    for (int i = 0; i < events.count && count < most; i++) {
        const uint64_t signature = s->signatures[i], key = signature & mask;
        s->listed[count] = i;
        s->signatures[count] = signature;
        s->search.sets.levels[count] = events.levels[i];
        count += !(s->seen[key / 64] >> key % 64 & 1);
        s->seen[key / 64] |= 1ULL << key % 64;
    }
    s->search.sets.event_count = count;
    index_levels(&s->search.sets);
    s->search.spent +=
        (work)bit_count(s) * WORK_PER_SIGNED_BIT + (work)events.count * WORK_PER_LISTED_EVENT;
}

static void set_bounds(event_search *s)
{
    int solved = 0;
    for (int i = 0; i < 8 * s->search.image.code->r; i++)
        solved += s->levels[s->search.image.pivots[i]];
    s->source.bounds = (bit_bounds){s->judge->heaviest, (int)(MOST_SOLVED_SHARE * solved), -1};
}

/* Several times what a round takes, unless ties make many solutions look good. */
static work round_limit(int list_bits)
{
    return (work)16 << list_bits;
}

/* A longer list outgrows the second-level cache. */
static work cache_miss_work(int list_bits)
{
    return list_bits > 16 ? (work)(list_bits - 16) << (list_bits - 1) : 0;
}

work event_search_round(event_search *s, int list_bits, jitter moved)
{
    set_search *const search = &s->search;
    uint16_t order[MAX_SUMS + MAX_BITS];
    search->spent = 0;
    order_columns(s, moved, order);
    choose_basis(search, s->syndrome, order, false);
    set_bounds(s);
    list_events(s, list_bits);
    list_likeliest_sets(&search->sets, 1U << list_bits);
    meet_in_the_middle(search, &s->source, list_bits, 0, search->spent + round_limit(list_bits));
    return search->spent + cache_miss_work(list_bits);
}
