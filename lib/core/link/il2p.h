/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Wraps and unwraps IL2P, which carries AX.25 frames.
 *
 * Its body is a header with two parity bytes, then up to five blocks, each scrambled before it is
 * encoded. The header holds the blocks' size, and usually the frame's addresses and control field
 * in a short, "translated" form. A trailer with the AX.25 frame's CRC may follow the body.
 */
#pragma once

#include "link.h"

/* The bytes of the header with its parity, and the most message bytes in all the blocks. */
enum { IL2P_HEADER_BYTES = 15, IL2P_LONGEST = 1023 };

/* The parity bytes of each of the link's codes. The header uses the first. */
enum { IL2P_CODES = 5 };
static const int IL2P_PARITIES[IL2P_CODES] = {2, 4, 6, 8, 16};

/*
 * The shape of a frame whose blocks carry `count` bytes. Each block has 16 parity bytes with
 * `most_parity`, and otherwise the baseline of 2 to 8.
 */
shape il2p_shape(int count, bool most_parity);

/* These three do for IL2P what shape_for_payload(), wrap_payload() and unwrap_payload() do. */
bool il2p_carries(const softrs_link *link, const uint8_t *payload, size_t length, shape *s);
void il2p_wrap(const softrs_link *link, shape s, const uint8_t *payload, size_t length,
               uint8_t *message);
bool il2p_unwrap(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *payload,
                 size_t *length);

/* Sets the shapes that a header can stand for, the likelier first, and returns their count. */
int shapes_of_header(const uint8_t *header, shape shapes[2]);

/* The log of how much more often this header is sent than a random one, in nats. */
float header_prior(const uint8_t *header);

/* The same for the headers that are a few wrong bytes away from it, and have valid call signs. */
float prior_near_header(const uint8_t *header);

/* The trailer sends each four bits of the CRC as this byte of a Hamming code. */
static const uint8_t TRAILER_BYTES[16] = {0x00, 0x71, 0x62, 0x13, 0x54, 0x25, 0x36, 0x47,
                                          0x38, 0x49, 0x5a, 0x2b, 0x6c, 0x1d, 0x0e, 0x7f};

void write_trailer(const softrs_link *link, const uint8_t *payload, size_t length,
                   uint8_t *trailer);
