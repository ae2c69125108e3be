/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decodes a frame with no convolutional code, whose hard decisions are the signs of its values. */
#pragma once

#include "frame_decoder.h"

/*
 * Writes the hard decisions as a frame, and returns how many bits are silent. It leaves the soft
 * bits in d->soft, and behind a line code the channel's own values in d->values.
 */
int read_sliced(frame_decoder *d, const stream *s, placement p, shape sh, uint8_t *frame);

void decode_sliced(frame_decoder *d, const stream *s, const candidate *c, effort most, attempt *a);
