/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "set_search.h"

#include <math.h>
#include <string.h>

/* The work of each step, fitted to timings. */
enum {
    WORK_PER_COLUMN = 3, /* to sort it, or to read its signature */
    WORK_PER_RUN = 25,   /* to list it several times over, and find its signature */
    WORK_PER_SWEPT_SET = 8,
    WORK_PER_MATCHED_SET = 2,
    WORK_PER_LISTED_SET = 3, /* matched, with its share of the runs */
    WORK_PER_SOLUTION = 200  /* to find the solved columns that follow from a set */
};

/* Each plane is added to each other, in a few vectors and a map. */
work elimination_work(int planes, int columns)
{
    return (work)planes * planes * (columns / 200 + 6) + (work)columns * WORK_PER_COLUMN;
}

void choose_basis(set_search *s, const symbol_t *syndrome, const uint16_t *order, bool may_narrow)
{
    eliminate(&s->image, syndrome, order, may_narrow);
    const uint16_t syndrome_column = (uint16_t)s->image.columns;
    read_signatures(&s->image, &syndrome_column, 1, &s->target);
    s->spent += elimination_work(s->image.plane_count, s->image.columns);
}

int affordable_list_bits(int bits, work left)
{
    bits = min_int(bits, MAX_LIST_BITS);
    while (bits > FIRST_LIST_BITS && ((work)WORK_PER_LISTED_SET << bits) > left)
        bits--;
    return bits;
}

static work signature_work(const flip_sets *sets)
{
    return (work)sets->run_count * WORK_PER_RUN + (work)sets->runs[0].to * WORK_PER_COLUMN;
}

static void set_signatures(set_search *s, const event_source *source)
{
    const flip_run *const runs = s->sets.runs;
    widen(&s->image);
    source->write_signatures(source, &s->image, runs[0].to, s->signatures);
    s->run_bases[0] = 0;
    for (int i = 1; i < s->sets.run_count; i++)
        s->run_bases[i] = s->run_bases[runs[i].parent_run] ^ s->signatures[runs[i].from - 1];
}

static bool too_heavy(const bit_bounds *bounds, int level, int capped)
{
    return level > bounds->best || (level > bounds->believed && capped > bounds->believed_capped);
}

/*
 * Flips the events of two sets and the solved columns that then must follow, unless that is
 * hopeless.
 */
static void propose_sets(set_search *s, event_source *source, uint32_t first, uint32_t second)
{
    solution found;
    found.event_count = events_of_set(&s->sets, first, found.events);
    found.event_count += events_of_set(&s->sets, second, found.events + found.event_count);
    uint16_t *const flips = found.columns;
    const int chosen = source->columns_of(source, found.events, found.event_count, flips);
    int level = 0, capped = 0, count = chosen;
    uint16_t places[2 * MAX_CHECKS];
    const int syndrome = place_of_column(&s->image, s->image.columns);
    for (int i = 0; i < chosen; i++) {
        places[i] = place_of_column(&s->image, flips[i]);
        level += source->levels[flips[i]];
        capped += min_int(source->levels[flips[i]], TYPICAL_LEVEL);
    }
    s->spent += WORK_PER_SOLUTION;
    for (int i = s->image.plane_count - 1; i >= 0; i--) {
        const uint8_t *const plane = s->image.planes + i * plane_stride(&s->image);
        unsigned unmet = plane[syndrome];
        for (int j = 0; j < count; j++)
            unmet ^= plane[places[j]];
        for (; unmet; unmet &= unmet - 1) {
            const uint16_t column = flips[count] =
                s->image.pivots[i * s->image.plane_bits + __builtin_ctz(unmet)];
            places[count++] = place_of_column(&s->image, column);
            level += source->levels[column];
            capped += min_int(source->levels[column], TYPICAL_LEVEL);
        }
        if (too_heavy(&source->bounds, level, capped))
            return;
    }
    found.chosen = chosen;
    found.count = count;
    s->spent += source->propose(source, &found);
}

int heaviest_wanted(const event_source *source)
{
    return min_int(source->bounds.best, source->bounds.believed);
}

void sweep(set_search *s, event_source *source, work limit)
{
    uint8_t check_levels[64] = {0};
    for (int bit = 0; bit < signature_bits(&s->image); bit++)
        check_levels[bit] = source->levels[pivot_of_signature_bit(&s->image, bit)];
    set_signatures(s, source);
    s->spent += signature_work(&s->sets);
    propose_sets(s, source, 0, 0);
    for (int i = 0; i < s->sets.run_count && s->spent < limit; i++) {
        const flip_run *const run = &s->sets.runs[i];
        for (int event = run->from; event < run->to; event++) {
            int room = heaviest_wanted(source) - run->level - s->sets.levels[event];
            for (uint64_t unmet = s->target ^ s->run_bases[i] ^ s->signatures[event];
                 unmet && room >= 0; unmet &= unmet - 1)
                room -= check_levels[__builtin_ctzll(unmet)];
            if (room >= 0)
                propose_sets(s, source, run->first_id + (uint32_t)(event - run->from), 0);
        }
        s->spent += (work)WORK_PER_SWEPT_SET * (run->to - run->from);
    }
}

/*
 * Chance leaves half of the signature's spare checks unmet. 3.7 deviations below that passes one
 * wrong pair in 10,000. With few checks the signature includes the weakest bits, so it must allow
 * more errors: 2.4 deviations.
 */
static int mismatches_allowed(const binary_image *image, int window)
{
    const int spare = signature_bits(image) - window;
    const double deviations = image->code->r * image->code->m > 64 ? 3.7 : 2.4;
    return (int)(spare / 2.0 - deviations / 2 * sqrt(spare));
}

static void match_events(set_search *s, event_source *source, const match_table *table,
                         const flip_run *run, uint64_t base, int from, int to)
{
    for (int event = from; event < to && !source->settled; event++) {
        uint32_t partner;
        event += s->image.code->run.match(table, base, s->signatures + event, to - event,
                                          run->first_id + (uint32_t)(event - run->from), &partner);
        if (event < to)
            propose_sets(s, source, run->first_id + (uint32_t)(event - run->from), partner);
    }
}

void meet_in_the_middle(set_search *s, event_source *source, int window, int early, work limit)
{
    const match_table table = {s->slots, (1ULL << window) - 1, s->target,
                               mismatches_allowed(&s->image, window)};
    s->spent += signature_work(&s->sets);
    propose_sets(s, source, 0, 0);
    for (int i = 0; i < s->sets.run_count && !source->settled && s->spent < limit; i++) {
        const flip_run *const run = &s->sets.runs[i];
        int from = run->from;
        if (i == 0) {
            from = min_int(early, run->to);
            memset(s->slots, 0, sizeof *s->slots << window);
            source->write_signatures(source, &s->image, from, s->signatures);
            match_events(s, source, &table, run, 0, 0, from);
            if (!source->settled)
                set_signatures(s, source);
        }
        match_events(s, source, &table, run, s->run_bases[i], from, run->to);
        s->spent += (work)WORK_PER_MATCHED_SET * (run->to - run->from);
    }
}
