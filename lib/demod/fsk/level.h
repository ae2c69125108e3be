/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Estimates the level of FSK in FM audio, and remodulates the audio with the gain that follows from
 * it. Only near the right gain does the phase hold for long, so that one timing and frequency of
 * the trellis score well above the mean. That lead is the gain's contrast.
 */
#pragma once

#include "remodulator.h"

/* Segments to each side whose guesses choose a segment's level. */
enum { SEGMENTS_AHEAD = 3 };

/* A level in steps, six to an octave. Its weight is the contrast by which it passed SIGNIFICANT. */
typedef struct level_guess {
    float steps, weight;
} level_guess;

typedef struct level_estimator {
    const signal_kernels *kernels;
    float index;
    bool is_first; /* of the link's indices; the others are silent where they see no level */
    hypotheses *grid;
    phase_path path;
    tape segments;
    level_guess learnt;            /* from all segments so far */
    float usual_power, usual_hiss; /* of the latest segments */
    int failures;                  /* consecutive searches of steady audio that found no level */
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
