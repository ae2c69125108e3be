/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The noise blanker silences impulses, as from sparks and radars, before a filter spreads them over
 * many symbols. It compares the power of each short run of samples, a cell, with its neighbours'.
 */
#pragma once

#include "common/tape.h"

/* Cells to each side that show the usual power. An impulse can last this many cells. */
enum { BLANKER_REACH = 3 };

typedef struct blanker {
    int cell;    /* samples whose power is measured together */
    float crest; /* the most that signal and noise rise above their mean power, as a ratio */
    tape powers; /* the mean of each cell */
} blanker;

bool blanker_init(blanker *b, arena *mem, double samples_a_symbol, bool is_iq);

/* Blanks a tape of complex samples in place. Returns the place up to which that is done. */
int64_t blank_impulses(blanker *b, const tape *samples);
