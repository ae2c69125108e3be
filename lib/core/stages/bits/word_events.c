/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "word_events.h"

#include <string.h>

/* The neighbour of an event that is a single bit. */
enum { ALONE = UINT16_MAX };

static int columns_of(const event_source *source, const uint16_t *listed, int count,
                      uint16_t *columns)
{
    const word_events *const events = (const word_events *)source;
    int written = 0;
    for (int i = 0; i < count; i++) {
        columns[written++] = events->columns[listed[i]];
        columns[written] = events->has_pairs ? events->neighbours[listed[i]] : ALONE;
        written += columns[written] != ALONE;
    }
    return written;
}

static void write_signatures(const event_source *source, const binary_image *image, int count,
                             uint64_t *signatures)
{
    const word_events *const events = (const word_events *)source;
    read_signatures(image, events->columns, count, signatures);
    for (int i = 0; events->has_pairs && i < count; i++) {
        uint64_t second = 0;
        read_signatures(image, &events->neighbours[i], events->neighbours[i] != ALONE, &second);
        signatures[i] ^= second;
    }
}

/* The measured work of one proposal, which is mostly the syndrome that the judge checks it by. */
static work judging_work(const softrs_code *code)
{
    return 500 + 4 * code->n;
}

static work propose(event_source *source, const solution *found)
{
    const word_events *const events = (const word_events *)source;
    const softrs_code *const code = events->word->code;
    symbol_t changes[MAX_N] = {0};
    for (int i = 0; i < found->count; i++)
        flip_column(code, changes, found->columns[i]);
    const pattern errors = pattern_of(changes, code->n);
    judge_propose(events->judge, &errors, SOFTRS_STAGE_OSD);
    source->bounds = judge_bit_bounds(events->judge);
    source->settled = events->judge->settled;
    return judging_work(code);
}

void word_events_begin(word_events *events, received_word *word, judge *j)
{
    events->source = (event_source){
        columns_of,          write_signatures, propose, word_order_bits(word)->levels,
        judge_bit_bounds(j), j->settled};
    events->word = word;
    events->judge = j;
}

/* The column of the bit sent just before (side -1) or after (side 1); -1 if there is none. */
static int column_beside(const softrs_code *code, int column, int side)
{
    const int sent = column % code->n * code->m + symbol_bit(code, column / code->n) + side;
    if (sent < 0 || sent >= code->n * code->m)
        return -1;
    return symbol_bit(code, sent % code->m) * code->n + sent / code->m;
}

/* The solved bits lie early in the order, and past them the events are the order itself. */
static void list_bits(word_events *events, const bit_order *order, const bool *solved,
                      int solved_count, flip_sets *sets)
{
    uint16_t skipped[TOP_LEVEL + 1] = {0};
    int count = 0, seen = 0;
    for (; seen - count < solved_count; seen++) {
        const uint16_t column = events->columns[count] = order->columns[seen];
        skipped[order->levels[column]] += solved[column];
        count += !solved[column];
    }
    memcpy(events->columns + count, order->columns + seen,
           sizeof *order->columns * (size_t)(order->count - seen));
    for (int level = 0, all_skipped = 0; level <= TOP_LEVEL; level++) {
        all_skipped += skipped[level];
        sets->up_to[level] = (uint16_t)(order->up_to[level] - all_skipped);
    }
    spread_levels(sets);
}

/* A pair is as likely as its stronger bit, so it comes when the second of them does. */
static void list_runs(word_events *events, const bit_order *order, const bool *solved,
                      flip_sets *sets)
{
    uint8_t *const levels = sets->levels;
    int count = 0;
    for (int i = 0; i < order->count && count + 3 <= min_int(MAX_BITS, MAX_EVENTS); i++) {
        const uint16_t column = order->columns[i];
        if (solved[column])
            continue;
        events->columns[count] = column;
        events->neighbours[count] = ALONE;
        levels[count++] = order->levels[column];
        for (int side = -1; side <= 1; side += 2) {
            const int other = column_beside(events->word->code, column, side);
            if (other < 0 || solved[other] ||
                order->levels[other] + (side > 0) > order->levels[column])
                continue;
            events->columns[count] = column;
            events->neighbours[count] = (uint16_t)other;
            levels[count++] = order->levels[column];
        }
    }
    sets->event_count = count;
    index_levels(sets);
}

void list_word_events(word_events *events, const binary_image *image, const bit_order *order,
                      int window, bool with_pairs, flip_sets *sets)
{
    bool solved[MAX_BITS];
    memcpy(solved, image->is_pivot, (size_t)order->count);
    for (int bit = 0; bit < window; bit++)
        solved[pivot_of_signature_bit(image, bit)] = false;
    events->has_pairs = with_pairs;
    if (with_pairs)
        list_runs(events, order, solved, sets);
    else
        list_bits(events, order, solved, image->code->r * image->code->m - window, sets);
}

void order_bits_smoothly(bit_order *order, const softrs_code *code, const uint8_t *levels)
{
    const int reach = 2; /* bits each side: about the shortest fade worth the name */
    const int count = code->n * code->m;
    uint8_t smoothed[MAX_BITS] = {0};
    for (int i = 0, sum = 0, from = 0, to = 0; i < count; i++) {
        for (; to < min_int(i + reach + 1, count); to++)
            sum += min_int(levels[to], TYPICAL_LEVEL);
        for (; from < i - reach; from++)
            sum -= min_int(levels[from], TYPICAL_LEVEL);
        smoothed[i] = (uint8_t)((levels[i] + sum / (to - from)) / 2);
    }
    int counts[TOP_LEVEL + 1];
    count_levels(smoothed, count, counts);
    order_bits(order, code, smoothed, counts);
}

void shuffle_bits(const bit_order *order, int jitter, uint64_t *random, uint16_t *columns)
{
    uint8_t keys[MAX_BITS] = {0};
    for (int column = 0; column < order->count; column += 8) {
        const uint64_t dice = next_random(random);
        memcpy(keys + column, &dice, sizeof dice);
    }
    for (int column = 0; column < order->count; column++)
        keys[column] =
            (uint8_t)min_int(order->levels[column] + (keys[column] * jitter >> 8), TOP_LEVEL);
    sort_columns(keys, order->count, columns);
}
