/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The tries that a frame behind the convolutional code gets, from the cheapest on. */
#pragma once

#include "frame_decoder.h"

void decode_convolved(frame_decoder *d, const stream *s, const candidate *c, allowance given,
                      attempt *a);
