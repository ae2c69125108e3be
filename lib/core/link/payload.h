/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Converts between a user's payload and the message that the Reed-Solomon code protects. */
#pragma once

#include "link.h"

/*
 * Finds the shortest payload, and the longest that fits whatever its bytes are. Refuses a link that
 * has room for none.
 */
softrs_status find_payload_limits(const softrs_link *link, softrs_link_info *info,
                                  softrs_error *error);

/* Finds the first shape that can carry the payload. If that is NULL, only its length counts. */
softrs_status shape_for_payload(const softrs_link *link, const uint8_t *payload, size_t length,
                                shape *s, softrs_error *error);

/* Writes the message of a frame of that shape. */
void wrap_payload(const softrs_link *link, shape s, const uint8_t *payload, size_t length,
                  uint8_t *message);

/* `payload` has room for the link's longest body. Returns false if the message fails its check. */
bool unwrap_payload(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *payload,
                    size_t *length);
