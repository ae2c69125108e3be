/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulators' inner loops, as a table for each instruction set. The versions may round
 * differently.
 */
#pragma once

#include "common/numbers.h"

/* Floats in the widest vector, and so hypotheses that are scored side by side. */
enum { LANES = 16 };

/* Symbol timings that are scored, one sample apart. */
enum { TIMINGS = SPS };

/*
 * A step of FSK runs from the middle of one symbol to the middle of the next. Its shape depends on
 * those two bits, and the detector's state is the last three.
 */
enum { STEP_SHAPES = 4, DETECTOR_STATES = 8 };

/*
 * For LANES hypotheses of index and frequency: the conjugate of each shape's samples, and the
 * phasor by which that shape turns the carrier.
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

/* Each state's best path: its phase reference, and its metric less the size of that reference. */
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
    float soft;      /* the best metric with a 1, less the best with a 0 */
    float pair_cost; /* of flipping it and the next on the best path */
    bool on_path;    /* its value there */
} decision;

/*
 * Sums over `count` symbols, of the part of each along the phase reference and of the squared part
 * across it. The first is signal and the second noise, so they give the Es/N0.
 */
typedef struct eye {
    float count, along, across_squared;
} eye;

/* A polyphase filter, with `phases` + 1 sets of taps. For complex samples each tap comes twice. */
typedef struct filter_bank {
    const float *taps;
    int phases, length; /* floats of one phase, a multiple of LANES */
    int components;     /* floats a sample */
} filter_bank;

typedef struct signal_kernels {
    void (*add_scaled)(float *sum, const float *values, float factor, int count);

    /*
     * Sums `back` + 1 + `ahead` rows of `width` floats, under a triangle() that peaks at row
     * `back`.
     */
    void (*sum_rows)(const float *rows, int width, int back, int ahead, float *sum);

    /* Output k is filtered from the input that starts at sample `first` + k * `step`. */
    void (*resample)(const filter_bank *bank, const float *in, double first, double step, int count,
                     float *out);

    /* Rotates each sample by its own angle, which must be within a million turns. */
    void (*rotate)(iq *samples, const float *turns, int count);

    /* Gives each sample's angle, in turns from -1/2 to 1/2. */
    void (*angles)(const iq *samples, int count, float *turns);

    /*
     * `area` and `power` have `oversampling` rows of `count` floats, a multiple of LANES. Each
     * output is the sum of a column's phasors, which have the angle start + gain * area, in turns,
     * and the size 1 / sqrt(1 + gain^2 * power).
     */
    void (*remodulate)(const float *area, const float *power, int oversampling, int count,
                       float gain, float start, iq *out);

    /*
     * Scores each hypothesis by what its best path gains in `symbols` steps of a trellis of two
     * states, after `warm_up` steps that do not count. A path keeps the share `forgetting` of its
     * phase reference at each step. If `staggered`, lane i starts i % TIMINGS samples later.
     */
    void (*score)(const hypotheses *sets, int set_count, float forgetting, bool staggered,
                  const iq *samples, int warm_up, int symbols, float *scores);

    /*
     * The detector's two passes over one block. `state` is that of the best path at the block's
     * end, and becomes that at its start. `seen` may be NULL.
     */
    void (*forward_pass)(const step_shapes *shapes, float forgetting, const iq *samples,
                         survivors *paths, detector_step *steps);
    void (*backward_pass)(const step_shapes *shapes, float forgetting, const detector_step *steps,
                          survivors *paths, int *state, decision *decisions, eye *seen);
} signal_kernels;

/* The most symbols that one call can score, with its warm-up. It sizes buffers on the stack. */
enum { LONGEST_SCORE = 9 * BLOCK_SYMBOLS };

extern const signal_kernels portable_signal_kernels, avx2_signal_kernels, avx512_signal_kernels;

/* The best table that the processor has and SOFTRS_SIMD allows, or NULL if that is wrong. */
const signal_kernels *choose_signal_kernels(softrs_error *error);
