/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * IL2P, which carries AX.25 frames. Its body is a header with two parity bytes, then up to five
 * blocks, each scrambled inside its code. The header holds the blocks' size, and mostly the frame's
 * addresses and control field in a short form. A CRC of the AX.25 frame may follow the body.
 */
#pragma once

#include "link.h"

enum { IL2P_HEADER_BYTES = 15, IL2P_LONGEST = 1023 /* bytes in the blocks' messages */ };

/* The link's codes, in order. The header has the first. */
enum { IL2P_CODES = 5 };
static const int IL2P_PARITIES[IL2P_CODES] = {2, 4, 6, 8, 16};

/* For so many bytes in the blocks, with 16 parity bytes in each or the baseline of 2 to 8. */
shape il2p_shape(int count, bool most_parity);

/* As those of payload.h. */
bool il2p_carries(const softrs_link *link, const uint8_t *payload, size_t length, shape *s);
void il2p_wrap(const softrs_link *link, shape s, const uint8_t *payload, size_t length,
               uint8_t *message);
bool il2p_unwrap(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *payload,
                 size_t *length);

/* Sets the shapes that a header can stand for, the likelier first, and returns their count. */
int shapes_of_header(const uint8_t *header, shape shapes[2]);

/* In nats, how much more often that header is sent than it would be if all were alike. */
float header_prior(const uint8_t *header);

/* The same for the headers that a few wrong bytes would turn into it. Their call signs are valid.
 */
float prior_near_header(const uint8_t *header);

/* A trailer has a byte of Hamming's code for each four bits of the CRC. */
static const uint8_t TRAILER_BYTES[16] = {0x00, 0x71, 0x62, 0x13, 0x54, 0x25, 0x36, 0x47,
                                          0x38, 0x49, 0x5a, 0x2b, 0x6c, 0x1d, 0x0e, 0x7f};

void write_trailer(const softrs_link *link, const uint8_t *payload, size_t length,
                   uint8_t *trailer);
