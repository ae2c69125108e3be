/* SPDX-License-Identifier: GPL-3.0-or-later */
/* HDLC frames inside a message, least significant bit first. */
#pragma once

#include "crc.h"

enum { CRC_BYTES = 2, HDLC_OVERHEAD = CRC_BYTES + 2, HDLC_FLAG = 0x7e };

/* AX.25 has up to ten addresses, three bytes of control and type, and 256 of information. */
enum { LONGEST_AX25 = 10 * 7 + 3 + 256, LONGEST_PACKET = (LONGEST_AX25 + CRC_BYTES) * 6 / 5 + 3 };

/* The bits of both flags, and of the stuffed payload and checksum. */
size_t hdlc_stuffed_bits(const uint8_t *payload, size_t length);

/* A flag, the payload, its checksum, then flags to the end of the message. */
void hdlc_wrap(const uint8_t *payload, size_t length, bool stuffed, uint8_t *message, size_t size);

/* Whether a payload starts with the two addresses of AX.25. Random bytes do once in 10^11. */
bool has_ax25_addresses(const uint8_t *payload, size_t length);

/* Each finds the first payload whose checksum holds, and returns false if there is none. */
bool hdlc_unstuff(const uint8_t *message, size_t size, uint8_t *payload, size_t *length);
bool hdlc_between_flags(const uint8_t *message, size_t size, uint8_t *payload, size_t *length);
