/* SPDX-License-Identifier: GPL-3.0-or-later */
/* All that Verify and Deliver read of a link's row. */
#pragma once

#include "evidence/fit.h"
#include "link/payload.h"

/* Whether a fault of the channel can rotate, complement or shorten a frame into another. */
static inline bool has_symmetries(const softrs_link *link)
{
    return !link->row.block.rows;
}

static inline int word_count(const softrs_link *link)
{
    return link->row.interleave;
}

static inline bool has_any_length(const softrs_link *link)
{
    return link->row.length_word;
}

/* What a payload that passes its own check says against noise. */
static inline float check_nats(const softrs_link *link)
{
    const wrapping kind = link->row.wrapping;
    return kind == CRC_ARC || kind == HDLC_STUFFED || kind == HDLC_FLAGS ? 16 * BIT_NATS : 0;
}

static inline const uint8_t *message_in(const softrs_link *link, shape s, const uint8_t *frame)
{
    return frame + softrs_message_offset(link->codes[s.code]);
}

static inline bool read_payload(const softrs_link *link, shape s, const uint8_t *frame,
                                uint8_t *payload, size_t *length)
{
    return unwrap_payload(link->row.wrapping, message_in(link, s, frame),
                          (size_t)message_bytes(link, s), payload, length);
}

/* Where a convolved body without symmetries has its value `i`. */
static inline int spread_place(const softrs_link *link, int i)
{
    return block_place(&link->row.block, link->row.block.first_coded + i);
}

static inline bool can_set_randomiser(const softrs_link *link)
{
    return link->row.settable & SETS_RANDOMISER;
}

static inline const char *marker_digits(const softrs_link *link)
{
    return link->row.marker;
}

/* What the convolutional encoder holds at a body's start, as if it were the byte before. */
static inline unsigned byte_before_body(const softrs_link *link)
{
    const marker *const m = link->markers;
    unsigned byte = 0;
    for (int i = m->count - 8; convolves_markers(link) && i < m->count; i++)
        byte = byte << 1 | m->bits[i];
    return byte;
}

static inline shape resized(shape s, int bytes)
{
    s.bytes = bytes;
    return s;
}
