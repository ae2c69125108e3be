/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A demodulator's output: blocks of soft values, each with a note of its time and its signal. */
#pragma once

#include "common/tape.h"

/* Soft values in a block. A block of QPSK symbols fills two. */
enum { BLOCK_VALUES = BLOCK_SYMBOLS };

typedef struct soft_note {
    double time;      /* at which its first symbol starts */
    float frequency;  /* of the carrier */
    eye eye;          /* zeros if it was not measured */
    bool has_signal;  /* as far as the demodulator can tell */
    bool is_followed; /* its track has a signal there, if only by the spectrum */
} soft_note;

/* Stands for the track of a stream that follows no signal, and so may receive that of any track. */
enum { EVERY_TRACK = -1 };

typedef struct soft_stream {
    bool paired;        /* each value is followed by the cost of flipping it with the next */
    bool has_ratios;    /* values are log-likelihood ratios, and show Es/N0 better than the eye */
    int track;          /* which of the signals in the band it follows */
    bool is_fallback;   /* it seldom gets a frame that the others miss */
    bool asleep;        /* it has no signal and gives no values, so no other stream waits for it */
    double skipped;     /* symbols that it has slept through */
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
