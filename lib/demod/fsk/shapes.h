/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Computes the reference waveforms of the trellis: the four shapes that GFSK can have from the
 * middle of one symbol to the middle of the next, for a modulation index and a frequency.
 */
#pragma once

#include "kernels/kernels.h"

void set_hypothesis(const signal_kernels *kernels, hypotheses *set, int lane, float index,
                    float frequency);

/* Fills sets with each timing of `count` frequencies, `spacing` apart and centred on zero. */
void set_staggered_grid(const signal_kernels *kernels, hypotheses *sets, float index, int count,
                        float spacing);

void set_step_shapes(const signal_kernels *kernels, step_shapes *shapes, float index,
                     float frequency);

/* The frequency of a column of a grid that is centred on zero. */
static inline float on_grid(float column, int count, float spacing)
{
    return (column - (float)(count - 1) / 2) * spacing;
}
