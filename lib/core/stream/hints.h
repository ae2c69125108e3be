/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Advice for the user. Each kind is given once. */
#pragma once

#include "receiver/decode/reader.h"

typedef enum hint_kind {
    SIZE_HINT,
    RANDOMISER_HINT,
    LOAD_HINT,
    CUT_HINT,
    MARKER_HINT,
    UNCHECKED_HINT,
    RATE_HINT,
    HINT_KINDS
} hint_kind;

typedef struct hints {
    bool given[HINT_KINDS], read[HINT_KINDS];
    softrs_error texts[HINT_KINDS];
    int frames_looked_at;
} hints;

const char *next_hint(hints *h);

void hint_at_size(hints *h, const softrs_link *link, int likely_bytes);
void hint_at_load(hints *h, double max_load);
void hint_at_rate(hints *h, puncturing rate);
void hint_at_cut_frame(hints *h);
void hint_at_unchecked_frame(hints *h);

/* Looks for a marker that repeats itself. */
void check_marker(hints *h, const softrs_link *link);

/* Looks at a good frame for signs that the randomiser is on at one end and off at the other. */
void check_randomiser(hints *h, reader *r, shape s, const uint8_t *frame);
