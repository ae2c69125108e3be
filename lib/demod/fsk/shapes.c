/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "shapes.h"

/*
 * The phase of the step from 1 to 0 at each sample, in units of pi h. It is the integral of
 * erf((1/2 - t) pi BT sqrt(2 / ln 2)) for BT = 0.5, which serves from 0.3 to no shaping at all.
 */
static const float TRANSITION_PHASE[SPS] = {0.1123F, 0.2715F, 0.2715F, 0.1123F};

/* For each shape, the conjugate of its samples and then its turn. */
static void make_shapes(const signal_kernels *kernels, float index, float frequency,
                        iq shapes[STEP_SHAPES][SPS + 1])
{
    static const float slopes[STEP_SHAPES] = {-1, 0, 0, 1}, curves[STEP_SHAPES] = {0, -1, 1, 0};
    float turns[STEP_SHAPES][SPS + 1];
    for (int p = 0; p < STEP_SHAPES; p++) {
        turns[p][SPS] = frequency + slopes[p] * index / 2;
        for (int n = 0; n < SPS; n++)
            turns[p][n] = -turns[p][SPS] * ((float)n + 0.5F) / SPS -
                          curves[p] * index / 2 * TRANSITION_PHASE[n];
        for (int n = 0; n <= SPS; n++)
            shapes[p][n] = (iq){1, 0};
    }
    kernels->rotate(shapes[0], turns[0], STEP_SHAPES * (SPS + 1));
}

void set_hypothesis(const signal_kernels *kernels, hypotheses *set, int lane, float index,
                    float frequency)
{
    iq shapes[STEP_SHAPES][SPS + 1];
    make_shapes(kernels, index, frequency, shapes);
    for (int p = 0; p < STEP_SHAPES; p++) {
        for (int n = 0; n < SPS; n++) {
            set->re[p][n][lane] = shapes[p][n].re;
            set->im[p][n][lane] = shapes[p][n].im;
        }
        set->turn_re[p][lane] = shapes[p][SPS].re;
        set->turn_im[p][lane] = shapes[p][SPS].im;
    }
}

void set_staggered_grid(const signal_kernels *kernels, hypotheses *sets, float index, int count,
                        float spacing)
{
    for (int column = 0; column < count; column++)
        for (int lane = column * TIMINGS; lane < (column + 1) * TIMINGS; lane++)
            set_hypothesis(kernels, sets + lane / LANES, lane % LANES, index,
                           on_grid((float)column, count, spacing));
}

void set_step_shapes(const signal_kernels *kernels, step_shapes *out, float index, float frequency)
{
    iq shapes[STEP_SHAPES][SPS + 1];
    make_shapes(kernels, index, frequency, shapes);
    for (int lane = 0; lane < DETECTOR_STATES; lane++) {
        const iq *const shape = shapes[lane % STEP_SHAPES];
        for (int n = 0; n < SPS; n++) {
            out->re[n][lane] = shape[n].re;
            out->im[n][lane] = shape[n].im;
        }
        out->turn_re[lane] = shape[SPS].re;
        out->turn_im[lane] = shape[SPS].im;
    }
}
