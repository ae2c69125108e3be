/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Advice for the user. Each kind is given once, and starts with its identifier in brackets. */
#pragma once

#include "link/spec.h"

typedef enum hint_kind {
    SIZE_HINT,
    RANDOMISER_HINT,
    LOAD_HINT,
    CUT_HINT,
    SYNC_WORD_HINT,
    UNCHECKED_HINT,
    RATE_HINT,
    START_HINT,
    CODE_HINT,
    HINT_KINDS
} hint_kind;

typedef struct hints {
    bool given[HINT_KINDS], read[HINT_KINDS];
    softrs_error texts[HINT_KINDS];
} hints;

const char *next_hint(hints *h);

/* Where to write a hint; NULL, which takes no text, if it has been given. */
softrs_error *first_hint(hints *h, hint_kind kind);

void hint_at_load(hints *h, double max_load);
void hint_at_rate(hints *h, puncturing rate);
