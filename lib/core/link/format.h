/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The parts of a frame on the air. */
#pragma once

#include "code/code.h"

#include <softrs/framing.h>

enum { MARKER_BITS = 32, GOLAY_BITS = 24, RANDOMISER_BYTES = 255 };

typedef struct frame_format {
    uint32_t marker;
    bool has_length;
    uint8_t randomiser[RANDOMISER_BYTES]; /* one period; all zero if there is none */
} frame_format;

/* Refuses a code that the framing cannot carry. */
softrs_status frame_format_init(frame_format *format, const softrs_code *code,
                                softrs_framing framing, softrs_error *error);

/* The extended Golay word of 12 data bits, with its parity in the upper half. */
uint32_t golay_encode(unsigned data);
