/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "payload.h"

#include "hdlc.h"
#include "header.h"
#include "il2p.h"

/* USP puts 4 bytes before a payload. NGHam counts the bytes of padding in a field of 5 bits. */
enum { USP_HEADER_BYTES = 4, NGHAM_MOST_PADDING = 31 };

/* The bytes that a wrapping adds, and the most padding that can follow a shorter payload. */
static const struct {
    int overhead, padding;
} wrappings[MPEG_PACKETS + 1] = {
    [USP_HEADER] = {USP_HEADER_BYTES, INT32_MAX},
    [HDLC_STUFFED] = {HDLC_OVERHEAD, INT32_MAX},
    [HDLC_FLAGS] = {HDLC_OVERHEAD, INT32_MAX},
    [NGHAM] = {1 + CRC_BYTES, NGHAM_MOST_PADDING},
};

/* The most payload that a frame holds. */
static int room_in(const softrs_link *link, shape s)
{
    return message_bytes(link, s) - wrappings[link->payload.wrapping].overhead -
           link->payload.crc.width / 8;
}

/* A frame of one size can be a codeword of another too, and then its first byte tells them apart.
 */
static bool names_other_size(const softrs_link *link, shape s, unsigned first_byte)
{
    const link_header *const h = &link->header;
    bool named = false;
    for (int size = 0; size < h->size_count; size++)
        named |= h->first_bytes[size] == (int)first_byte;
    return named && h->first_bytes[s.size] != (int)first_byte;
}

/* Whether a shape has room for the payload. With a length field, it is shortened to fit. */
static bool carries(const softrs_link *link, shape *s, const uint8_t *payload, int length)
{
    const int spare = room_in(link, *s) - length;
    uint32_t word;
    if (link->layout.codes[s->code]->r < link->layout.sent_parity || spare < 0)
        return false;
    if (link->header.field) {
        s->bytes -= spare;
        return length_word_of(link, *s, &word);
    }
    return spare <= wrappings[link->payload.wrapping].padding &&
           (link->payload.wrapping != HDLC_STUFFED || !payload ||
            hdlc_stuffed_bits(payload, (size_t)length) <= 8 * (size_t)message_bytes(link, *s));
}

static bool find_shape(const softrs_link *link, const uint8_t *payload, size_t length, shape *s)
{
    if (link->payload.wrapping == IL2P)
        return il2p_carries(link, payload, length, s);
    for (int i = 0;
         length && length <= (size_t)link->layout.max_bytes && i < link->header.size_count; i++) {
        *s = link->layout.shapes[i];
        if (carries(link, s, payload, (int)length))
            return true;
    }
    return false;
}

softrs_status find_payload_limits(const softrs_link *link, softrs_link_info *info,
                                  softrs_error *error)
{
    shape s;
    size_t least = 1, most = (size_t)link->layout.max_bytes;
    while (most && !find_shape(link, NULL, most, &s))
        most--;
    while (least < most && !find_shape(link, NULL, least, &s))
        least++;
    if (link->payload.wrapping == HDLC_STUFFED &&
        most) /* stuffing makes six bits of five at worst */
        most = (most + CRC_BYTES) * 5 / 6 - CRC_BYTES;
    for (int i = 0; i < link->header.size_count; i++)
        most = room_in(link, link->layout.shapes[i]) > 0 ? most : 0;
    info->min_payload = least;
    info->max_payload = most;
    return most ? SOFTRS_OK
                : REFUSE(error, SOFTRS_INVALID,
                         "code or sizes leaves a frame no room for a payload beside its crc or "
                         "wrapping, or "
                         "length_offset none for its length; raise k, or correct the offset");
}

softrs_status shape_for_payload(const softrs_link *link, const uint8_t *payload, size_t length,
                                shape *s, softrs_error *error)
{
    const size_t least = link->info.min_payload, most = link->info.max_payload;
    const char *const name = link->info.options.name;
    if (find_shape(link, payload, length, s))
        return payload && !link->payload.wrapping && names_other_size(link, *s, payload[0])
                   ? REFUSE(error, SOFTRS_INVALID,
                            "a payload of %zu bytes starts with 0x%02x, which stands for the other "
                            "size of frame",
                            length, payload[0])
                   : SOFTRS_OK;
    if (least == most)
        return REFUSE(error, SOFTRS_INVALID,
                      "a payload of %zu bytes; this %s link takes exactly %zu", length, name, most);
    const bool is_range = link->header.field || link->payload.wrapping;
    return REFUSE(error, SOFTRS_INVALID, "a payload of %zu bytes; this %s link takes %zu %s %zu",
                  length, name, least,
                  is_range                       ? "to"
                  : link->header.size_count == 2 ? "or"
                                                 : "and its other sizes up to",
                  most);
}

static void append_crc(const crc *c, bool low_byte_first, uint8_t *bytes, size_t count)
{
    const uint32_t check = c->width ? crc_of(c, bytes, count) : 0;
    for (int j = 0, last = c->width / 8 - 1; j <= last; j++)
        bytes[count + (size_t)j] = (uint8_t)(check >> 8 * (low_byte_first ? j : last - j));
}

static bool is_followed_by_crc(const crc *c, bool low_byte_first, uint8_t *bytes, size_t count)
{
    uint8_t received[4];
    memcpy(received, bytes + count, (size_t)c->width / 8);
    append_crc(c, low_byte_first, bytes, count);
    return memcmp(received, bytes + count, (size_t)c->width / 8) == 0;
}

void wrap_payload(const softrs_link *link, shape s, const uint8_t *payload, size_t length,
                  uint8_t *message)
{
    const link_payload *const p = &link->payload;
    const size_t size = (size_t)message_bytes(link, s);
    memset(message, 0, size);
    if (p->wrapping == HDLC_STUFFED || p->wrapping == HDLC_FLAGS) {
        hdlc_wrap(payload, length, p->wrapping == HDLC_STUFFED, message, size);
    } else if (p->wrapping == IL2P) {
        il2p_wrap(link, s, payload, length, message);
    } else if (p->wrapping == USP_HEADER) { /* the type says AX.25 */
        memcpy(message, (uint8_t[]){0x08, 0xff, (uint8_t)length, (uint8_t)(length >> 8)},
               USP_HEADER_BYTES);
        memcpy(message + USP_HEADER_BYTES, payload, length);
    } else if (p->wrapping == NGHAM) {
        message[0] = (uint8_t)(room_in(link, s) - (int)length);
        memcpy(message + 1, payload, length);
        append_crc(&CRC_X25, false, message, 1 + length);
    } else {
        memcpy(message, payload, length);
        append_crc(&p->crc, p->low_byte_first, message, length);
    }
}

/* Moves the payload, which starts at byte `first`, to the start of the message. */
static bool keep_from(uint8_t *message, int first, int count, size_t *length)
{
    *length = (size_t)max_int(count, 0);
    memmove(message, message + first, *length);
    return count >= 0;
}

bool unwrap_payload(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *payload,
                    size_t *length)
{
    const link_payload *const p = &link->payload;
    const size_t size = (size_t)message_bytes(link, s);
    const int room = room_in(link, s);
    if (p->wrapping == IL2P)
        return il2p_unwrap(link, s, frame, payload, length);
    if (p->wrapping == HDLC_STUFFED || p->wrapping == HDLC_FLAGS)
        return (p->wrapping == HDLC_STUFFED ? hdlc_unstuff : hdlc_between_flags)(
            frame + softrs_message_offset(link->layout.codes[s.code]), size, payload, length);
    message_of_frame(link, s, frame, payload);
    if (p->wrapping == USP_HEADER)
        return keep_from(payload, USP_HEADER_BYTES, min_int(payload[2] | payload[3] << 8, room),
                         length);
    if (p->wrapping == NGHAM) {
        const int count = room - (payload[0] & NGHAM_MOST_PADDING);
        return count > 0 && is_followed_by_crc(&CRC_X25, false, payload, 1 + (size_t)count) &&
               keep_from(payload, 1, count, length);
    }
    *length = (size_t)max_int(room, 0);
    return room > 0 && !names_other_size(link, s, payload[0]) &&
           is_followed_by_crc(&p->crc, p->low_byte_first, payload, *length);
}
