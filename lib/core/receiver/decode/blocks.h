/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decodes a frame whose codewords follow one another whole. The first can be IL2P's header. */
#pragma once

#include "frame_decoder.h"

void decode_blocks(frame_decoder *d, const stream *s, const candidate *c, effort most, attempt *a);
