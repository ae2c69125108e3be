/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Turns estimates of the symbols' delay, one for each interval of the input, into the start and
 * length of each block of symbols. It also interpolates samples at the symbols' times.
 */
#pragma once

#include "phase_smoother.h"

typedef struct symbol_clock {
    int interval;   /* symbols from one estimate of the delay to the next */
    int64_t passed; /* the last interval whose middle comes before `start` */
    int64_t count;  /* blocks given out */
    double start;   /* the time at which the next block starts */
} symbol_clock;

/* A block of symbols on the recovered clock, in the time of the input. */
typedef struct timed_block {
    double start, length;
} timed_block;

static inline symbol_clock clock_for(int interval)
{
    return (symbol_clock){.interval = interval, .passed = -1};
}

/* `delays` are a phase smoother's phases, in symbols. Returns false if it needs more of them. */
bool next_timed_block(symbol_clock *c, const tape *delays, timed_block *block);

/* The input block in which a timed one mostly lies. */
static inline int64_t input_block(timed_block block)
{
    return (int64_t)floor((block.start + block.length / 2) / BLOCK_SYMBOLS);
}

/* Interpolates the samples at `place`, which must not be negative. */
static inline iq sample_at(const iq *samples, float place)
{
    const iq *const near = samples + (int)place;
    float weights[4];
    cubic_weights(place - (float)(int)place, weights);
    return plus(plus(scaled(near[-1], weights[0]), scaled(near[0], weights[1])),
                plus(scaled(near[1], weights[2]), scaled(near[2], weights[3])));
}
