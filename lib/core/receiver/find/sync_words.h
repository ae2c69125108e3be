/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a link's markers look like in the soft values, and how well a place matches one. */
#pragma once

#include "link/link.h"
#include "receiver/stream.h"

enum { MAX_MARKER_VALUES = 2 * MAX_MARKER_BITS };

/* The values of a frame that its marker fixes, up to their polarity. */
typedef struct marker_signal {
    int skipped; /* values before them, which depend on what was sent earlier */
    int count, stride;
    int8_t signs[MAX_MARKER_VALUES];
} marker_signal;

typedef struct marker_table {
    const softrs_link *link;
    line_code undone; /* before the values are compared */
    marker_signal signals[MAX_SIZES];
} marker_table;

void marker_table_init(marker_table *table, const softrs_link *link);

/* No link has both several sizes and several phases. */
static inline const marker_signal *signal_of(const marker_table *table, int size, int phase)
{
    return &table->signals[size + phase];
}

/* Whether a third of the marker or more depends on the scrambler's bits from before it. */
static inline bool scrambler_can_hide(const marker_table *table, const marker_signal *signal)
{
    return 3 * line_memory(table->undone) >= signal->count;
}

/* The values from a placement on, with a line code undone. `scratch` has room for 32 more. */
void read_line(const stream *s, placement p, line_code code, int count, float *scratch,
               float *soft);

typedef struct marker_match {
    float evidence; /* a fit, in nats, that needs no noise level */
    double gain;    /* from values to log-likelihood ratios, as far as these values tell */
    bool classic;   /* the classic receiver would take it, in this polarity */
    bool even;      /* its magnitudes are those of a signal, and not of noise */
} marker_match;

/*
 * Writes the values at a frame's marker, each times the marker's sign, and returns their count.
 * If they mostly disagree, and a negated signal could be the cause, it negates `p` first.
 */
int read_marker(const marker_table *table, const stream *s, placement *p, int size,
                float *agreeing);

/* Evidence under `least` may be given as zero, which saves most of the work. */
marker_match match_values(const float *agreeing, int count, int classic_errors, float least);

/* Both steps together. */
marker_match match_marker(const marker_table *table, const stream *s, placement *p, int size,
                          float least);
