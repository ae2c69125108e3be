/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A frame whose codewords follow one another, the first of which can be a coded header. */
#pragma once

#include "frame_decoder.h"

void decode_blocks(frame_decoder *d, const stream *s, const candidate *c, effort most, attempt *a);
