/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From a convolved frame's values in the stream to Viterbi's hard decisions. */
#pragma once

#include "frame_decoder.h"

/* What it returns is good until the reader next reads the stream. */
coded_frame read_coded_frame(frame_decoder *d, const stream *s, placement p, shape sh);

/* Runs Viterbi's decoder into a frame, and returns the Es/N0. */
double find_path(frame_decoder *d, const coded_frame *in, shape sh, bool quickly, uint8_t *frame);
