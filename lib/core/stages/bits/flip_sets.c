/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "flip_sets.h"

#include <string.h>

void index_levels(flip_sets *sets)
{
    memset(sets->up_to, 0, sizeof sets->up_to);
    for (int event = 0; event < sets->event_count; event++)
        sets->up_to[sets->levels[event]] = (uint16_t)(event + 1);
    for (int level = 0, count = 0; level <= TOP_LEVEL; level++)
        sets->up_to[level] = (uint16_t)(count = max_int(count, sets->up_to[level]));
}

/* A level has few events, so each writes a whole strip, and the next covers what is too much. */
void spread_levels(flip_sets *sets)
{
    int at = 0;
    for (int level = 0; level <= TOP_LEVEL; at = sets->up_to[level++])
        do
            memset(sets->levels + at, level, LEVEL_STRIP);
        while ((at += LEVEL_STRIP) < sets->up_to[level]);
    sets->event_count = at;
}

static int events_within(const flip_sets *sets, int level)
{
    return level < 0 ? 0 : sets->up_to[min_int(level, TOP_LEVEL)];
}

/* Returns false if the run did not fit whole. */
static bool add_run(flip_sets *sets, flip_run run, uint32_t max_sets)
{
    if (sets->run_count == MAX_RUNS || run.depth == MAX_SET)
        return false;
    const uint32_t room = max_sets - sets->set_count;
    const bool whole = (uint32_t)(run.to - run.from) <= room;
    run.to = whole ? run.to : (uint16_t)(run.from + room);
    run.first_id = sets->set_count;
    sets->set_count += (uint32_t)(run.to - run.from);
    sets->runs[sets->run_count++] = run;
    return whole;
}

bool list_sets(flip_sets *sets, int threshold, uint32_t max_sets)
{
    sets->run_count = 0;
    sets->set_count = 1;
    const bool room_for_all = max_sets >= 2U * (uint32_t)sets->event_count;
    const int singles = room_for_all ? sets->event_count : events_within(sets, threshold);
    if (!add_run(sets, (flip_run){.to = (uint16_t)singles}, max_sets))
        return false;
    for (int index = 0; index < sets->run_count; index++) {
        const flip_run parent = sets->runs[index];
        for (int event = parent.from; event < parent.to; event++) {
            const int level = parent.level + sets->levels[event];
            const int to = events_within(sets, threshold - level);
            if (to <= event + 1)
                break;
            const flip_run run = {0,
                                  (uint32_t)index,
                                  (uint16_t)(event + 1),
                                  (uint16_t)to,
                                  (uint16_t)level,
                                  (uint16_t)(parent.depth + 1)};
            if (!add_run(sets, run, max_sets))
                return false;
        }
    }
    return true;
}

void list_likeliest_sets(flip_sets *sets, uint32_t max_sets)
{
    int fits = -1, overflows = 4 * TOP_LEVEL;
    while (overflows - fits > 1) {
        const int middle = (fits + overflows) / 2;
        *(list_sets(sets, middle, max_sets) ? &fits : &overflows) = middle;
    }
    list_sets(sets, overflows, max_sets);
}

int events_of_set(const flip_sets *sets, uint32_t id, uint16_t *events)
{
    if (id == 0)
        return 0;
    int low = 0, high = sets->run_count;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(sets->runs[middle].first_id <= id ? &low : &high) = middle;
    }
    const flip_run *run = &sets->runs[low];
    int count = 0;
    events[count++] = (uint16_t)(run->from + id - run->first_id);
    for (; run->depth; run = &sets->runs[run->parent_run])
        events[count++] = (uint16_t)(run->from - 1);
    return count;
}
