/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Frames in which the clock dropped or repeated a symbol, or the carrier turned. */
#pragma once

#include "frame_decoder.h"

/* If one slip explains the frame far better than the attempt does, it becomes that frame. */
void mend_slip(frame_decoder *d, const stream *s, const candidate *c, attempt *a);
