/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The demodulators' hot loops. The versions may differ in the last bits of their results. */
#pragma once

#include "common/numbers.h"

enum { LANES = 16, TIMINGS = SPS, STEP_SHAPES = 4, DETECTOR_STATES = 8 };

/*
 * FSK is a chain of steps, each from the middle of one symbol to that of the next, so that it has
 * four shapes. These are their conjugates for 16 hypotheses, and the turn that each makes.
 */
typedef struct hypotheses {
    _Alignas(BLOCK) float re[STEP_SHAPES][SPS][LANES], im[STEP_SHAPES][SPS][LANES];
    float turn_re[STEP_SHAPES][LANES], turn_im[STEP_SHAPES][LANES];
} hypotheses;

/* The same for one hypothesis, with the shapes twice over side by side. */
typedef struct step_shapes {
    _Alignas(BLOCK) float re[SPS][DETECTOR_STATES], im[SPS][DETECTOR_STATES];
    float turn_re[DETECTOR_STATES], turn_im[DETECTOR_STATES];
} step_shapes;

/* Each state's best path: its phase reference, and its metric less the size of that. */
typedef struct survivors {
    _Alignas(32) float metric[DETECTOR_STATES], re[DETECTOR_STATES], im[DETECTOR_STATES];
} survivors;

typedef struct detector_step {
    survivors before;
    float re[DETECTOR_STATES], im[DETECTOR_STATES]; /* the correlation with each shape */
    int32_t from_high[DETECTOR_STATES];             /* whether a state came from one of 4 to 7 */
} detector_step;

/* What the detector says of one bit. */
typedef struct decision {
    float soft;
    float pair_cost; /* of flipping it and the next on the best path */
    bool on_path;    /* its value there */
} decision;

/* Sums over some symbols, of their correlations along and across the phase reference. */
typedef struct eye {
    float count, along, across_squared;
} eye;

/* A polyphase filter. Complex samples have each tap twice. */
typedef struct filter_bank {
    const float *taps;
    int phases, length; /* floats of one phase, a multiple of LANES */
    int components;     /* floats a sample */
} filter_bank;

typedef struct signal_kernels {
    void (*add_scaled)(float *sum, const float *values, float factor, int count);

    /* Sums rows of `width` floats under a triangle whose peak is row `back`. */
    void (*sum_rows)(const float *rows, int width, int back, int ahead, float *sum);

    /* Output k starts at sample `first` + k * `step` of the input. */
    void (*resample)(const filter_bank *bank, const float *in, double first, double step, int count,
                     float *out);

    /* Turns each sample by its own angle, which must be within a million turns. */
    void (*rotate)(iq *samples, const float *turns, int count);

    /* In turns, from -1/2 to 1/2. */
    void (*angles)(const iq *samples, int count, float *turns);

    /*
     * Each output is the sum of `parts` phasors, from `parts` rows of `count`, a multiple of LANES.
     * One has start + gain * area turns, and the size 1 / sqrt(1 + gain^2 * power).
     */
    void (*remodulate)(const float *area, const float *power, int oversampling, int count,
                       float gain, float start, iq *out);

    /*
     * How much of `symbols` steps each hypothesis explains, on a trellis of two states, after
     * `run_up` steps more. If `staggered`, lane i starts i % TIMINGS samples later.
     */
    void (*score)(const hypotheses *sets, int set_count, float forgetting, bool staggered,
                  const iq *samples, int warm_up, int symbols, float *scores);

    /* A block of the detector's two sweeps. `state` is that of the best path after the block. */
    void (*forward_pass)(const step_shapes *shapes, float forgetting, const iq *samples,
                         survivors *paths, detector_step *steps);
    void (*backward_pass)(const step_shapes *shapes, float forgetting, const detector_step *steps,
                          survivors *paths, int *state, decision *decisions, eye *seen);
} signal_kernels;

/* Up to a run of this many symbols can be scored. */
enum { LONGEST_SCORE = 9 * BLOCK_SYMBOLS };

extern const signal_kernels portable_signal_kernels, avx2_signal_kernels, avx512_signal_kernels;

/* The best that the processor has, and the core would use; NULL if SOFTRS_SIMD is wrong. */
const signal_kernels *choose_signal_kernels(softrs_error *error);
