/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Holds a receiver's latest soft values, and reads a frame's values out of them in any polarity and
 * order of I and Q. A position counts the soft values since the receiver was made.
 */
#pragma once

#include "inner/line_code.h"
#include "support.h"

/* A view of the values from position `first` up to `end`. All others read as zero. */
typedef struct stream {
    const float *values;
    int64_t first, end;
    float bias;              /* a DC offset, which is subtracted as values are read */
    const float *pair_costs; /* the cost of flipping each value with the next; or NULL */
} stream;

static inline int64_t earlier_of(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t later_of(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* The buffer that owns the values from position `first` up to `end`. */
typedef struct history {
    float *values;
    float *pair_costs; /* NULL unless the input is paired */
    size_t capacity;
    int64_t first, end;
} history;

static inline size_t history_room(const history *h)
{
    return h->capacity - (size_t)(h->end - h->first);
}

/* Paired input has two floats for each of the `count` values. */
void history_append(history *h, const float *soft, size_t count);

/* Forgets the values before a position. */
void history_forget(history *h, int64_t position);

/*
 * The values before position `time`. A decision that is made at that time sees no later ones, so it
 * does not depend on how the input was cut.
 */
static inline stream stream_until(const history *h, int64_t time)
{
    return (stream){h->values, h->first, earlier_of(time, h->end), 0, h->pair_costs};
}

/*
 * Where a frame lies. Its values alternate between two rails, which with QPSK are I and Q in some
 * order: value i is at position at[i % 2] + i - i % 2.
 */
typedef struct placement {
    int64_t at[2];
    bool negated[2];
    int phase; /* of the puncturing */
} placement;

/*
 * A rail order says where the second rail lies: 1, -1, 3, -3 or 5 values after the first. A
 * mirrored spectrum swaps QPSK's rails, and OQPSK can pair a value with the neighbour of its
 * partner. The first four orders serve frames that start on I, and one that starts on Q needs the
 * fifth. WIDEST_RAILS is the longest of those distances.
 */
enum { RAIL_ORDERS = 5, ALIGNED_RAIL_ORDERS = 4, WIDEST_RAILS = 5 };

static inline placement rails_at(int64_t first, int order)
{
    placement p = {.at = {first, first}};
    p.at[1 - order % 2] += order | 1;
    return p;
}

static inline placement upright_at(int64_t first)
{
    return rails_at(first, 0);
}

static inline int64_t first_value(placement p)
{
    return earlier_of(p.at[0], p.at[1]);
}

/* The placement of what starts that many values later, or earlier. */
placement moved(placement p, int values);

/* The position after the last of `count` values. */
int64_t end_of_values(placement p, int count);

static inline placement negated(placement p)
{
    p.negated[0] ^= true;
    p.negated[1] ^= true;
    return p;
}

static inline bool same_polarity(placement a, placement b)
{
    return a.negated[0] == b.negated[0] && a.negated[1] == b.negated[1];
}

static inline bool same_placement(placement a, placement b)
{
    return a.at[0] == b.at[0] && a.at[1] == b.at[1] && same_polarity(a, b) && a.phase == b.phase;
}

/* A value of zero says nothing, and stays zero. */
static inline float without_bias(float value, float bias)
{
    return value - (value == 0 ? 0 : bias);
}

static inline float value_in(const stream *s, int64_t position)
{
    return position >= s->first && position < s->end
               ? without_bias(s->values[position - s->first], s->bias)
               : 0;
}

static inline float value_at(const stream *s, placement p, int i)
{
    const float value = value_in(s, p.at[i % 2] + (i & ~1));
    return p.negated[i % 2] ? -value : value;
}

void read_values(const stream *s, placement p, int count, float *values);

/*
 * The same, with a line code undone into `soft`. `scratch` gets the channel's own values, and needs
 * room for `count` + 32.
 */
void read_line(const stream *s, placement p, line_code code, int count, float *scratch,
               float *soft);

/* Copies the costs of flipping each value with the next. Returns false if most are not known. */
bool read_pair_costs(const stream *s, placement p, int count, float *costs);
