/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A frame with no convolutional code, whose hard decisions are the signs of its values. */
#pragma once

#include "frame_decoder.h"

/*
 * Leaves the soft bits in `soft`, and a line code's input in `values`. Returns how many are silent.
 */
int read_sliced(frame_decoder *d, const stream *s, placement p, shape sh, uint8_t *frame);

void decode_sliced(frame_decoder *d, const stream *s, const candidate *c, effort most, attempt *a);
