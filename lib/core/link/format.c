/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "format.h"

#include <string.h>

/* x^8 + x^7 + x^5 + x^3 + 1, from all ones. */
static void fill_randomiser(uint8_t *bytes)
{
    unsigned window = 0xff;
    for (int i = 0; i < RANDOMISER_BYTES; i++) {
        bytes[i] = (uint8_t)window;
        for (int bit = 0; bit < 8; bit++)
            window = (window << 1 | (unsigned)__builtin_parity(window & 0x95)) & 0xff;
    }
}

softrs_status frame_format_init(frame_format *format, const softrs_code *code,
                                softrs_framing framing, softrs_error *error)
{
    if (framing != SOFTRS_CCSDS && framing != SOFTRS_CCSDS_PLAIN && framing != SOFTRS_AX100)
        return REFUSE(error, SOFTRS_INVALID, "framing = %d is no softrs_framing", (int)framing);
    if (code->m != 8 || code->options.lsb_first)
        return REFUSE(error, SOFTRS_INVALID,
                      "a frame carries bytes, most significant bit first, but this code has m = "
                      "%d%s; use ccsds-223",
                      code->m, code->options.lsb_first ? " and lsb_first" : "");
    if (framing == SOFTRS_AX100 && (code->interleave > 1 || code->n > 255))
        return REFUSE(
            error, SOFTRS_INVALID,
            "an AX100 frame is one word of at most 255 symbols, not interleave = %d of n = %d",
            code->interleave, code->n);
    memset(format, 0, sizeof *format);
    format->has_length = framing == SOFTRS_AX100;
    format->marker = format->has_length ? 0x930B51DE : 0x1ACFFC1D;
    if (framing != SOFTRS_CCSDS_PLAIN)
        fill_randomiser(format->randomiser);
    return SOFTRS_OK;
}

/* The parity matrix is a circulant of 11 bits, bordered by ones. */
uint32_t golay_encode(unsigned data)
{
    unsigned parity = 0, circulant = 0x476;
    for (int row = 0; row < 11; row++) {
        parity = parity << 1 | (unsigned)__builtin_parity(data & (circulant << 1 | 1));
        circulant = (circulant << 1 | circulant >> 10) & 0x7ff;
    }
    parity = parity << 1 | (unsigned)__builtin_parity(data & 0xffe);
    return parity << 12 | data;
}

static uint8_t *put_bytes(uint8_t *to, uint32_t value, int bits)
{
    while ((bits -= 8) >= 0)
        *to++ = (uint8_t)(value >> bits);
    return to;
}

softrs_status softrs_enframe(const softrs_code *code, softrs_framing framing,
                             const uint8_t *message, size_t length, uint8_t *bytes, size_t *count,
                             softrs_error *error)
{
    *count = 0;
    frame_format format;
    softrs_status status = frame_format_init(&format, code, framing, error);
    if (status)
        return status;
    const size_t depth = (size_t)code->interleave, size = length + depth * (size_t)code->r;
    if (!format.has_length && length != depth * (size_t)code->k)
        return REFUSE(error, SOFTRS_INVALID,
                      "a message of %zu bytes, but these CCSDS frames hold exactly %zu", length,
                      depth * (size_t)code->k);
    uint8_t *body = put_bytes(bytes, format.marker, MARKER_BITS);
    if (format.has_length)
        body = put_bytes(body, golay_encode(size & 0xff), GOLAY_BITS);
    if ((status = softrs_encode(code, message, length, body, error)))
        return status;
    for (size_t i = 0; i < size; i++)
        body[i] ^= format.randomiser[i % RANDOMISER_BYTES];
    *count = (size_t)(body - bytes) + size;
    return SOFTRS_OK;
}
