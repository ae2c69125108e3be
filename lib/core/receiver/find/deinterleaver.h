/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Undoes the interleaver of Meteor's 80k mode, and tracks the sync words of its blocks. */
#pragma once

#include "link/meteor_interleaver.h"
#include "stream/stream.h"

typedef struct meteor_deinterleaver meteor_deinterleaver;

/* Free it with release(). It can tell the offset of the last `remembered` values that it gave. */
meteor_deinterleaver *deinterleaver_create(size_t remembered, size_t *bytes);

/* Starts a new stream, whose first value out will be at this position. */
void deinterleaver_restart(meteor_deinterleaver *d, int64_t position);

/* Takes values while there is room in the history, and returns how many. */
size_t deinterleave(meteor_deinterleaver *d, const float *soft, size_t count, history *out);

/* Goes on as if silence followed. Returns false once all that was taken has come out. */
bool drain_deinterleaver(meteor_deinterleaver *d, history *out);

/* Where in the input the value at a position of the output would have been without its delay. */
int64_t offset_before_deinterleaving(const meteor_deinterleaver *d, int64_t position);
