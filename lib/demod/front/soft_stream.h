/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a demodulator gives: blocks of soft values, each with a note of where it came from. */
#pragma once

#include "common/tape.h"

enum { BLOCK_VALUES = BLOCK_SYMBOLS };

typedef struct soft_note {
    double time;      /* at which its first symbol starts */
    float frequency;  /* of the carrier */
    eye eye;          /* zeros if it was not measured */
    bool has_signal;  /* as far as the demodulator can tell */
    bool is_followed; /* its track has found something there, if only by the spectrum */
} soft_note;

/* The track of a branch that may hear the signal of any other. */
enum { EVERY_TRACK = -1 };

typedef struct soft_stream {
    bool paired;      /* each value is followed by the cost of flipping it with the next */
    bool has_ratios;  /* they are log-likelihood ratios, which show the Es/N0 better than the eye */
    int track;        /* which of the signals in the band it follows */
    bool is_fallback; /* it seldom gets a frame that the others miss */
    bool asleep;      /* it has no signal, and holds nothing back */
    double skipped;   /* symbols that it has slept through */
    tape values, notes; /* an item for each block */
} soft_stream;

static inline bool soft_stream_init(soft_stream *s, arena *mem, bool paired, int kept_blocks)
{
    s->paired = paired;
    return tape_init(&s->values, mem, sizeof(float) * BLOCK_VALUES * (paired ? 2 : 1),
                     kept_blocks) &&
           tape_init(&s->notes, mem, sizeof(soft_note), kept_blocks);
}

/* Returns where the block's values go. */
static inline float *add_soft_block(soft_stream *s, soft_note note)
{
    note.time += s->skipped;
    *(soft_note *)tape_extend(&s->notes, 1) = note;
    return tape_extend(&s->values, 1);
}
