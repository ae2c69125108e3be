/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "stream.h"

#include "evidence/reliability.h"

#include <string.h>

void history_append(history *h, const float *soft, size_t count)
{
    const int64_t at = h->end - h->first;
    if (!h->pair_costs)
        memcpy(h->values + at, soft, count * sizeof *soft);
    for (size_t i = 0; h->pair_costs && i < count; i++) {
        (h->values + at)[i] = soft[2 * i];
        (h->pair_costs + at)[i] = soft[2 * i + 1];
    }
    h->end += (int64_t)count;
}

void history_forget(history *h, int64_t position)
{
    if (position <= h->first)
        return;
    const size_t bytes = (size_t)(h->end - position) * sizeof *h->values;
    memmove(h->values, h->values + (position - h->first), bytes);
    if (h->pair_costs)
        memmove(h->pair_costs, h->pair_costs + (position - h->first), bytes);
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
    /* From index `from` up to `to`, the values of both rails are all in the stream. */
    const int64_t last = later_of(p.at[0], p.at[1]);
    const int from = (int)earlier_of(later_of(s->first - first_value(p) + 1, 0) & ~1, count);
    const int to = (int)later_of(earlier_of(s->end - last + 1, count) & ~1, from);
    const float *const even = s->values + (to > from ? p.at[0] + from - s->first : 0);
    const float *const odd = s->values + (to > from ? p.at[1] + from - s->first : 0);
    const float even_sign = p.negated[0] ? -1 : 1, odd_sign = p.negated[1] ? -1 : 1, bias = s->bias;
    for (int i = 0; i < from; i++)
        values[i] = value_at(s, p, i);
    for (ptrdiff_t i = 0; i < to - from; i += 2) {
        values[from + i] = without_bias(even[i], bias) * even_sign;
        values[from + i + 1] = without_bias(odd[i], bias) * odd_sign;
    }
    const int unheard = (int)later_of(earlier_of(s->end - first_value(p) + 1, count), to);
    for (int i = to; i < unheard; i++)
        values[i] = value_at(s, p, i);
    memset(values + unheard, 0, (size_t)(count - unheard) * sizeof *values);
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

bool read_pair_costs(const stream *s, placement p, int count, float *costs)
{
    if (!s->pair_costs)
        return false;
    read_values(&(stream){s->pair_costs, s->first, s->end, 0, NULL}, upright_at(first_value(p)),
                count, costs);
    return 2 * silent_bits(costs, count) < count;
}
