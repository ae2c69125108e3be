/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The carrier's phase, with nothing to tune. The symbols' tone is averaged under triangles of
 * several widths, and each counts by how well it foretells, nearby, the terms that it leaves out.
 */
#pragma once

#include "common/tape.h"
#include "psk_kind.h"

enum { WIDTHS = 6, GROUP_TERMS = 32, GROUPS_AHEAD = 4, WIDEST = 129 };

/* The terms that must follow one before it is used. */
enum { TERMS_AHEAD = WIDEST + (GROUPS_AHEAD + 1) * GROUP_TERMS };

/* Whole numbers, as their running sums would gather a float's errors without end. */
typedef struct term {
    int64_t re, im;
} term;

typedef struct phase_estimator {
    const signal_kernels *kernels;
    psk_kind kind;
    int summed; /* symbols a term */
    tape terms;
    term sums[WIDTHS], slopes[WIDTHS];
    tape directions, scores; /* for each group of terms */
    float phase;             /* of the tone, in turns, up to its order */
    tape out;
} phase_estimator;

bool phase_estimator_init(phase_estimator *p, arena *mem, psk_kind kind, int summed, int kept);

/* Turns the symbols so that BPSK is real, and QPSK on the diagonals. */
void find_phase(phase_estimator *p, const tape *symbols);
