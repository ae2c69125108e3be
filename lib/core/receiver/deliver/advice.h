/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The hints that only a receiver of frames gives. */
#pragma once

#include "receiver/verify/verify.h"
#include "stream/hints.h"

typedef struct advice {
    hints hints;
    int frames_looked_at;             /* for the randomiser */
    bool code_settled;                /* some frame had good parity, or the hint has been given */
    int strong_syncs, right_in_a_row; /* of frames that did not decode */
} advice;

void hint_at_cut_frame(advice *a);
void hint_at_unchecked_frame(advice *a);

/* Names the size or start that Verify has found the frames to have. */
void check_settings(advice *a, const softrs_link *link, const verdict *v);

/* Strong sync words, and never a frame with good parity, show that the code is another. */
void note_undecoded(advice *a, const headers *h, stream values, const candidate *c);
void check_code(advice *a, bool has_ended);

/* Looks for a sync word that repeats itself. */
void check_sync_word(advice *a, const softrs_link *link);

/* Looks at a good frame for signs that the randomiser is on at one end and off at the other. */
void check_randomiser(advice *a, frame_decoder *r, shape s, const uint8_t *frame);
