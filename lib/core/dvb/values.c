/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "values.h"

#include "evidence/reliability.h"

#include <float.h>
#include <string.h>

void values_restart(values *v)
{
    v->start = v->end;
    v->first = v->end - SILENT_MARGIN;
    v->ended = false;
    memset(v->bytes, 0, SILENT_MARGIN);
}

static void level(values *v, int64_t needed)
{
    if (v->end - v->first + LEVELLED_VALUES + SILENT_MARGIN > HELD_VALUES) {
        const int64_t first = later_of(earlier_of(needed, v->end) - SILENT_MARGIN, v->first);
        memmove(v->bytes, v->bytes + (first - v->first), (size_t)(v->end - first));
        v->first = first;
    }
    const double scale = TYPICAL_PAIR_LEVEL / typical_magnitude(v->floats, v->waiting);
    v->run->trellis.quantise(v->bytes + (v->end - v->first), v->floats, (float)fmin(scale, FLT_MAX),
                             v->waiting);
    v->end += v->waiting;
    v->waiting = 0;
}

size_t values_take(values *v, const float *soft, size_t count, int64_t needed)
{
    const size_t room = (size_t)(LEVELLED_VALUES - v->waiting), taken = count < room ? count : room;
    memcpy(v->floats + v->waiting, soft, taken * sizeof *soft);
    v->waiting += (int)taken;
    if (taken == room)
        level(v, needed);
    return taken;
}

void values_finish(values *v, int64_t needed)
{
    level(v, needed);
    memset(v->bytes + (v->end - v->first), 0, SILENT_MARGIN);
    v->ended = true;
}

alignment stepped(alignment a, int steps)
{
    const int phase = a.place.phase;
    a.place = moved(a.place, values_of_steps(&a.code, phase, steps));
    a.place.phase = phase_after(&a.code, phase, steps);
    return a;
}

void read_steps(const values *v, const alignment *a, int steps, int8_t *pairs)
{
    const placement p = a->place;
    const rails sent = {{v->bytes + (p.at[0] - v->first), v->bytes + (p.at[1] - v->first)},
                        {p.negated[0], p.negated[1]}};
    restore_pairs(&a->code, p.phase, &sent, steps, pairs);
}
