/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "stream.h"

#include <string.h>

void history_append(history *h, const float *soft, size_t count)
{
    memcpy(h->values + (h->end - h->first), soft, count * sizeof *soft);
    h->end += (int64_t)count;
}

void history_forget(history *h, int64_t position)
{
    if (position <= h->first)
        return;
    memmove(h->values, h->values + (position - h->first),
            (size_t)(h->end - position) * sizeof *h->values);
    h->first = position;
}

placement moved(placement p, int values)
{
    if (values % 2 == 0)
        return (placement){
            {p.at[0] + values, p.at[1] + values}, {p.negated[0], p.negated[1]}, p.phase};
    return (placement){
        {p.at[1] + values - 1, p.at[0] + values + 1}, {p.negated[1], p.negated[0]}, p.phase};
}

int64_t end_of_values(placement p, int count)
{
    const placement last = moved(p, count - 2);
    return later_of(last.at[0], last.at[1]) + 1;
}

void read_values(const stream *s, placement p, int count, float *values)
{
    if (s->bias != 0 || first_value(p) < s->first || end_of_values(p, max_int(count, 2)) > s->end) {
        for (int i = 0; i < count; i++)
            values[i] = value_at(s, p, i);
        return;
    }
    const float *const even = s->values + (p.at[0] - s->first);
    const float *const odd = s->values + (p.at[1] - s->first);
    const float even_sign = p.negated[0] ? -1 : 1, odd_sign = p.negated[1] ? -1 : 1;
    for (int i = 0; i + 1 < count; i += 2) {
        values[i] = even[i] * even_sign;
        values[i + 1] = odd[i] * odd_sign;
    }
    if (count % 2)
        values[count - 1] = even[count - 1] * even_sign;
}

void read_line(const stream *s, placement p, line_code code, int count, float *scratch, float *soft)
{
    if (code.taps == NO_TAPS) {
        read_values(s, p, count, soft);
        return;
    }
    read_values(s, moved(p, -line_memory(code)), count + line_memory(code), scratch);
    line_decode(code, scratch, count, soft);
}
