/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Mends a frame with a slip: the clock dropped or repeated a symbol, or the carrier's phase jumped.
 */
#pragma once

#include "frame_decoder.h"

/* If one slip explains the signal far better than the attempt does, it replaces the attempt. */
void mend_slip(frame_decoder *d, const stream *s, const candidate *c, attempt *a);
