/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Estimates the carrier's phase and removes it, with no loop bandwidth to choose.
 *
 * A term is the sum of a few symbols without their data. The terms are averaged under triangular
 * windows of several widths. Each width is weighted by cross-validation: by how well its average
 * predicts each nearby term when that term is left out.
 */
#pragma once

#include "common/tape.h"
#include "psk_kind.h"

/* The number of windows, and the terms from the middle of the widest to its end. */
enum { WIDTHS = 6, WIDEST = 129 };

/* Terms in a group, for which the windows are weighted once. */
enum { GROUP_TERMS = 32 };

/* Groups before and after a group whose scores set its weights. */
enum { GROUPS_BACK = 24, GROUPS_AHEAD = 4 };

/* Terms that must follow a term before its symbols come out. */
enum { TERMS_AHEAD = WIDEST + (GROUPS_AHEAD + 1) * GROUP_TERMS };

/* Terms are in fixed point, as running sums of floats would gather errors without end. */
typedef struct term {
    int64_t re, im;
} term;

typedef struct phase_estimator {
    const signal_kernels *kernels;
    psk_kind kind;
    int summed; /* symbols a term */
    tape terms;
    term sums[WIDTHS], slopes[WIDTHS]; /* each window's running sum, and its change at each term */
    tape directions, scores;           /* for each group of terms */
    float phase;                       /* of the tone, in turns, modulo order_of() */
    tape out;
} phase_estimator;

bool phase_estimator_init(phase_estimator *p, arena *mem, psk_kind kind, int summed, int kept);

/* Rotates the symbols on to `out`, so that BPSK is real and QPSK lies on the diagonals. */
void find_phase(phase_estimator *p, const tape *symbols);
