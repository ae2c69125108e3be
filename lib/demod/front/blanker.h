/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Silences impulses, as from sparks and radars, before a filter spreads them over many symbols. */
#pragma once

#include "common/tape.h"

/* Cells to each side that show what power is usual. An impulse can be as long. */
enum { BLANKER_REACH = 3 };

typedef struct blanker {
    int cell;    /* samples whose power is measured together */
    float crest; /* the most that signal and noise rise above their mean power, as a ratio */
    tape powers;
} blanker;

bool blanker_init(blanker *b, arena *mem, double samples_a_symbol, bool is_iq);

/* Cleans a tape of complex samples in place. Returns how far it is clean. */
int64_t blank_impulses(blanker *b, const tape *samples);
