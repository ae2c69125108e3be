/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Finds the level of FSK in FM audio, which sets the gain to remodulate it with. Only near the
 * right gain does the phase hold for long, so that one timing and frequency score well above the
 * rest.
 */
#pragma once

#include "remodulator.h"

enum { SEGMENTS_AHEAD = 3 };

/* A level is counted in steps, six to an octave. */
typedef struct level_guess {
    float steps, weight;
} level_guess;

typedef struct level_estimator {
    const signal_kernels *kernels;
    float index;
    bool is_first; /* of the indices that are tried; the others give silence where they see no level
                    */
    hypotheses *grid;
    phase_path path;
    tape segments;
    level_guess learnt;
    float usual_power, usual_hiss; /* of the latest segments */
    int failures;                  /* searches in a row of steady audio that found no level */
    int to_skip; /* segments that may pass unsearched, if the audio stays as it is */

    phase_path block_path;
    double phase;
    int centre;
    baseband out;
} level_estimator;

bool level_estimator_init(level_estimator *e, arena *mem, float index, bool is_first,
                          int oversampling);

/* Extends `out`, as far as the audio's level is known. */
void rebuild_signal(level_estimator *e, const tape *audio);
