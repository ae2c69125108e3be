/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The tries that a frame behind the convolutional code gets, from the cheapest on. */
#pragma once

#include "frame_decoder.h"

void decode_convolved(reader *r, const stream *s, const candidate *c, order given, attempt *a);
