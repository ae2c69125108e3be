/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Between what users send and get, and the message that the Reed-Solomon code protects. */
#pragma once

#include "link.h"

/* The shortest payload, and the longest that fits whatever its bytes are. Refuses to have none. */
softrs_status find_payload_limits(const softrs_link *link, softrs_link_info *info,
                                  softrs_error *error);

/* The first frame that carries the payload, or if that is NULL any of its length. */
softrs_status shape_for_payload(const softrs_link *link, const uint8_t *payload, size_t length,
                                shape *s, softrs_error *error);

/* Fills the message of that frame. */
void wrap_payload(const softrs_link *link, shape s, const uint8_t *payload, size_t length,
                  uint8_t *message);

/* `payload` has room for the link's longest body. Returns false if the message fails its check. */
bool unwrap_payload(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *payload,
                    size_t *length);
