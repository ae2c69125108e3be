/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Wraps a payload in an HDLC frame, least significant bit first, and finds it again. */
#pragma once

#include "crc.h"

/* HDLC adds a CRC of two bytes and two flags to a payload. */
enum { CRC_BYTES = 2, HDLC_OVERHEAD = CRC_BYTES + 2, HDLC_FLAG = 0x7e };

/* The bytes of the longest AX.25 frame: ten addresses, control and type, and the information. */
enum { LONGEST_AX25 = 10 * 7 + 3 + 256 };

/* The bytes that it can take on the air, with its CRC, the worst bit stuffing and its flags. */
enum { LONGEST_PACKET = (LONGEST_AX25 + CRC_BYTES) * 6 / 5 + 3 };

/* The bits of both flags, and of the stuffed payload and checksum. */
size_t hdlc_stuffed_bits(const uint8_t *payload, size_t length);

/* Writes a flag, the payload, its checksum, and then flags to the end of the message. */
void hdlc_wrap(const uint8_t *payload, size_t length, bool stuffed, uint8_t *message, size_t size);

/* The bytes of an AX.25 call sign, and of an address, which adds the station's number. */
enum { CALL_SIGN = 6, ADDRESS = CALL_SIGN + 1 };

static inline bool fits_call_sign(int c)
{
    return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z');
}

/* Whether a payload starts with the two addresses of AX.25. Random bytes do once in 10^11. */
bool has_ax25_addresses(const uint8_t *payload, size_t length);

/* Each finds the first payload whose checksum holds, and returns false if there is none. */
bool hdlc_unstuff(const uint8_t *message, size_t size, uint8_t *payload, size_t *length);
bool hdlc_between_flags(const uint8_t *message, size_t size, uint8_t *payload, size_t *length);
