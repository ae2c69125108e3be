/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "event_search.h"

#include <string.h>

/* The work of each step, fitted to timings. */
enum { WORK_PER_SUM = 200, WORK_PER_SIGNED_BIT = 8, WORK_PER_SIGNED_EVENT = 9 };

/* Events beyond the number of checks. Each halves the chance that they do not span them all. */
enum { SPARE_SUMS = 24 };

/* Symbols that share a factor of the jitter: about one error event of the convolutional code. */
enum { STRETCH = 4 };

/* A wrong solution flips half of the solved events, and the right one a few of the cheapest. */
static const double MOST_SOLVED_SHARE = 0.3;

struct event_search {
    event_source source;
    referee *judge;
    uint64_t random;
    _Alignas(BLOCK) uint8_t syndrome[PADDED_N];
    event_table table;

    int checks_length;            /* the code length that checks[] is for */
    uint8_t checks[MAX_N][MAX_N]; /* of the element 1 at each position */
    int sum_count;
    uint16_t summed[MAX_SUMS]; /* the event of each */
    uint8_t levels[MAX_BITS + MAX_SUMS];
    uint16_t by_length[MAX_EVENTS]; /* the events, in an order that spares mispredicted loops */
    uint16_t listed[MAX_EVENTS];
    uint64_t signatures[MAX_EVENTS]; /* of the listed events */

    union {
        banded_rows band;
        struct {
            uint64_t by_nibble[MAX_N][2][16];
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

event_table *table_of(event_search *s)
{
    return &s->table;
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
        apply_event(&s->table, s->listed[listed[i]], changes);
    int written = 0;
    for (int j = 0; j < n; j++)
        for (unsigned bits = changes[j]; bits; bits &= bits - 1)
            columns[written++] = (uint16_t)(__builtin_ctz(bits) * n + j);
    return written;
}

static void sign(const event_source *source, const binary_image *image, int count,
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
        apply_event(&s->table, s->listed[found->events[i]], changes);
        level += s->table.events[s->listed[found->events[i]]].level;
    }
    for (int i = found->chosen; i < found->count; i++) {
        const int column = found->columns[i];
        level += s->levels[column];
        explained &= column >= bit_count(s);
        if (column >= bit_count(s))
            apply_event(&s->table, s->summed[column - bit_count(s)], changes);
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
            s->checks[j][i] = gf_mul(&code->gf, code->weights[j], code->powers[i * MAX_N + j]);
}

static void add_sum(event_search *s, const stored_event *event)
{
    binary_image *const image = &s->search.image;
    const softrs_code *const code = image->code;
    _Alignas(BLOCK) uint8_t elements[MAX_N], checks[MAX_N];
    for (unsigned i = 0; i < event->length; i++)
        elements[i] = map_byte(code->to_field, s->table.bytes[event->at + i]);
    code->run.combine(&code->gf, checks, elements, event->length, s->checks[event->first], MAX_N,
                      code->r);
    s->levels[image->columns] = event->level;
    add_sum_column(image, checks);
}

work event_search_begin(event_search *s, const softrs_code *code, const uint8_t *symbols,
                        referee *arbiter, bool will_jitter)
{
    binary_image_begin(&s->search.image, code);
    if (s->checks_length != code->n)
        fill_checks(s, code);
    s->source = (event_source){columns_of, sign, propose, s->levels, {0}, false};
    s->judge = arbiter;
    s->random = (uint64_t)s->table.count + 1;
    code_syndrome(code, symbols, s->syndrome);
    uint8_t *const lengths = s->search.sets.levels; /* free until a round lists its events */
    for (int i = 0; i < s->table.count; i++)
        lengths[i] = s->table.events[i].length;
    sort_columns(lengths, s->table.count, s->by_length);
    /* Jitter seldom brings in an event from beyond twice the number that are solved. */
    const int wanted = will_jitter ? 2 * 8 * code->r : 8 * code->r + SPARE_SUMS;
    s->sum_count = independent_events(&s->table, &s->band, min_int(wanted, MAX_SUMS), s->summed);
    memset(s->levels, 0, (size_t)bit_count(s));
    for (int i = 0; i < s->sum_count; i++)
        add_sum(s, &s->table.events[s->summed[i]]);
    return (work)s->sum_count * WORK_PER_SUM;
}

static int roll(event_search *s, int most)
{
    return (int)(next_random(&s->random) >> 56) * most / 256;
}

/* Keys put the boundary at TYPICAL_LEVEL, which leaves room for jitter above it. */
static void jitter_sums(event_search *s, jitter moved, uint8_t *keys)
{
    const softrs_code *const code = s->search.image.code;
    const int boundary = s->levels[bit_count(s) + min_int(8 * code->r, s->sum_count) - 1] + 1;
    const int offset = roll(s, STRETCH);
    int factors[MAX_N / STRETCH + 1];
    for (int i = 0; i <= MAX_N / STRETCH; i++)
        factors[i] = 100 + roll(s, moved.stretch);
    for (int i = 0; i < s->sum_count; i++) {
        const stored_event *const event = &s->table.events[s->summed[i]];
        const int factor = factors[(event->first + event->length / 2 + offset) / STRETCH];
        const int percent = event->level * factor / boundary + roll(s, moved.own);
        keys[i] = (uint8_t)min_int(percent * TYPICAL_LEVEL / 100, TOP_LEVEL);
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

static void sign_nibbles(event_search *s)
{
    const int n = s->search.image.code->n;
    for (int j = 0; j < n; j++) {
        uint16_t columns[8];
        uint64_t of_bit[8];
        for (int bit = 0; bit < 8; bit++)
            columns[bit] = (uint16_t)(bit * n + j);
        read_signatures(&s->search.image, columns, 8, of_bit);
        for (int half = 0; half < 2; half++) {
            uint64_t *const sums = s->by_nibble[j][half];
            sums[0] = 0;
            for (int bit = 0; bit < 4; bit++)
                for (int low = 0; low < 1 << bit; low++)
                    sums[(1 << bit) + low] = sums[low] ^ of_bit[4 * half + bit];
        }
    }
}

static uint64_t signature_of(const event_search *s, const stored_event *event)
{
    const uint8_t *const bytes = s->table.bytes + event->at;
    uint64_t signature = 0;
    for (int i = 0; i < event->length; i++)
        signature ^= s->by_nibble[event->first + i][0][bytes[i] & 15] ^
                     s->by_nibble[event->first + i][1][bytes[i] >> 4];
    return signature;
}

/* Events that agree in the window differ only by solved ones, so the cheapest stands for all. */
static void list_events(event_search *s, int window)
{
    const uint64_t mask = (1ULL << window) - 1;
    sign_nibbles(s);
    for (int i = 0; i < s->table.count; i++)
        s->signatures[s->by_length[i]] = signature_of(s, &s->table.events[s->by_length[i]]);
    memset(s->seen, 0, (size_t)1 << window >> 3);
    s->seen[0] = 1;
    int count = 0;
    for (int i = 0; i < s->table.count && count < 1 << (window - 1); i++) {
        const uint64_t signature = s->signatures[i], key = signature & mask;
        s->listed[count] = (uint16_t)i;
        s->signatures[count] = signature;
        s->search.sets.levels[count] = s->table.events[i].level;
        count += !(s->seen[key / 64] >> key % 64 & 1);
        s->seen[key / 64] |= 1ULL << key % 64;
    }
    s->search.sets.event_count = count;
    index_levels(&s->search.sets);
    s->search.spent +=
        (work)bit_count(s) * WORK_PER_SIGNED_BIT + (work)s->table.count * WORK_PER_SIGNED_EVENT;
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
    choose_basis(search, s->syndrome, order);
    set_bounds(s);
    list_events(s, list_bits);
    list_likeliest_sets(&search->sets, 1U << list_bits);
    meet_in_the_middle(search, &s->source, list_bits, search->spent + round_limit(list_bits));
    return search->spent + cache_miss_work(list_bits);
}
