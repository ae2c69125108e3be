/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decodes a frame behind the convolutional code, by one method after another, cheapest first. */
#pragma once

#include "frame_decoder.h"

void decode_convolved(frame_decoder *d, const stream *s, const candidate *c, allowance given,
                      attempt *a);
