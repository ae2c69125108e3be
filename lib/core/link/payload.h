/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Between what users send and get, and the message that the Reed-Solomon code protects. */
#pragma once

#include "link.h"

/* The shortest payload, and the longest that fits whatever its bytes are. */
void payload_limits(const softrs_link *link, size_t *least, size_t *most);

/* The smallest frame that carries the payload. Refuses one that no frame does. */
softrs_status shape_for_payload(const softrs_link *link, const uint8_t *payload, size_t length,
                                shape *s, softrs_error *error);

/* Fills the `size` bytes of the message of that frame. */
void wrap_payload(wrapping kind, const uint8_t *payload, size_t length, uint8_t *message,
                  size_t size);

/* Where a message's first byte tells the frame's size: that byte. Else -1. */
int size_byte(wrapping kind, size_t size);

/* `payload` has room for the message. Returns false if the message fails its own check. */
bool unwrap_payload(wrapping kind, const uint8_t *message, size_t size, uint8_t *payload,
                    size_t *length);
