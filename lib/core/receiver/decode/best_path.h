/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads a convolved frame's values from the stream, and runs Viterbi's decoder on them. */
#pragma once

#include "frame_decoder.h"

/* Quantises and depunctures the body. The result lasts until `d` next reads the stream. */
coded_frame read_coded_frame(frame_decoder *d, const stream *s, placement p, shape sh);

/* Writes the best path's bytes as a frame, and returns its estimate of Es/N0 as a ratio. */
double find_path(frame_decoder *d, const coded_frame *in, shape sh, bool quickly, uint8_t *frame);
