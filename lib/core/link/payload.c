/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "payload.h"

#include "hdlc.h"
#include "header.h"

#include <string.h>

enum { USP_HEADER_BYTES = 4, RS41_SHORT_BYTES = 264, RS41_SHORT = 0x0f, RS41_LONG = 0xf0 };

/* The bytes that a wrapping adds, and whether padding lets a payload be shorter than the rest. */
static const struct {
    int overhead;
    bool pads;
} wrappings[] = {
    [BARE_PAYLOAD] = {0, false},
    [CRC_ARC] = {CRC_BYTES, false},
    [USP_HEADER] = {USP_HEADER_BYTES, true},
    [HDLC_STUFFED] = {HDLC_OVERHEAD, true},
    [HDLC_FLAGS] = {HDLC_OVERHEAD, true},
    [RS41_TYPED] = {0, false},
};

static bool is_sent(const softrs_link *link, shape s)
{
    return link->codes[s.code]->r == link->row.parity;
}

/* The most payload that a frame of the link's size holds. */
static size_t room_in(const softrs_link *link, shape s)
{
    uint32_t word;
    while (link->row.length_word && !length_word_of(link, s, &word))
        s.bytes--;
    return (size_t)(message_bytes(link, s) - wrappings[link->row.wrapping].overhead);
}

static bool takes_shorter(const softrs_link *link)
{
    return link->row.length_word || wrappings[link->row.wrapping].pads;
}

void payload_limits(const softrs_link *link, size_t *least, size_t *most)
{
    *least = takes_shorter(link) ? 1 : room_in(link, link->shapes[0]);
    for (int i = 0; i < link->size_count; i++)
        if (is_sent(link, link->shapes[i]))
            *most = room_in(link, link->shapes[i]);
    if (link->row.wrapping == HDLC_STUFFED) /* stuffing makes six bits of five at worst */
        *most = (*most + CRC_BYTES) * 5 / 6 - CRC_BYTES;
}

int size_byte(wrapping kind, size_t size)
{
    return kind != RS41_TYPED ? -1 : size == RS41_SHORT_BYTES ? RS41_SHORT : RS41_LONG;
}

/* An RS41 frame of one size is a codeword of the other too, so its first byte tells them apart. */
static bool names_other_size(wrapping kind, const uint8_t *message, size_t size)
{
    return kind == RS41_TYPED && message[0] == (size == RS41_SHORT_BYTES ? RS41_LONG : RS41_SHORT);
}

static bool carries(const softrs_link *link, shape s, const uint8_t *payload, size_t length)
{
    const size_t room = room_in(link, s);
    if (!is_sent(link, s) || length == 0 || length > room ||
        (length < room && !takes_shorter(link)))
        return false;
    return link->row.wrapping != HDLC_STUFFED ||
           hdlc_stuffed_bits(payload, length) <= 8 * (size_t)message_bytes(link, s);
}

softrs_status shape_for_payload(const softrs_link *link, const uint8_t *payload, size_t length,
                                shape *s, softrs_error *error)
{
    for (int i = 0; i < link->size_count; i++) {
        *s = link->shapes[i];
        if (!carries(link, *s, payload, length))
            continue;
        if (names_other_size(link->row.wrapping, payload, length))
            return REFUSE(error, SOFTRS_INVALID,
                          "a payload of %zu bytes starts with 0x%02x, which stands for the other "
                          "size of frame",
                          length, payload[0]);
        if (link->row.length_word)
            s->bytes = (int)length + parity_bytes(link, *s);
        return SOFTRS_OK;
    }
    const size_t least = link->info.min_payload, most = link->info.max_payload;
    if (least == most)
        return REFUSE(error, SOFTRS_INVALID,
                      "a payload of %zu bytes; this %s link takes exactly %zu", length,
                      link->row.name, most);
    return REFUSE(error, SOFTRS_INVALID, "a payload of %zu bytes; this %s link takes %zu %s %zu",
                  length, link->row.name, least, takes_shorter(link) ? "to" : "or", most);
}

void wrap_payload(wrapping kind, const uint8_t *payload, size_t length, uint8_t *message,
                  size_t size)
{
    if (kind == HDLC_STUFFED || kind == HDLC_FLAGS) {
        hdlc_wrap(payload, length, kind == HDLC_STUFFED, message, size);
        return;
    }
    memset(message, 0, size);
    if (kind == USP_HEADER) { /* the type says AX.25 */
        const uint8_t header[] = {0x08, 0xff, (uint8_t)length, (uint8_t)(length >> 8)};
        memcpy(message, header, sizeof header);
        message += sizeof header;
    }
    memcpy(message, payload, length);
    if (kind == CRC_ARC) {
        const unsigned crc = crc_arc(payload, length);
        message[length] = (uint8_t)crc;
        message[length + 1] = (uint8_t)(crc >> 8);
    }
}

bool unwrap_payload(wrapping kind, const uint8_t *message, size_t size, uint8_t *payload,
                    size_t *length)
{
    if (kind == HDLC_STUFFED)
        return hdlc_unstuff(message, size, payload, length);
    if (kind == HDLC_FLAGS)
        return hdlc_between_flags(message, size, payload, length);
    *length = size - (size_t)wrappings[kind].overhead;
    if (kind == USP_HEADER) {
        *length = (size_t)min_int(message[2] | message[3] << 8, (int)*length);
        message += USP_HEADER_BYTES;
    }
    memcpy(payload, message, *length);
    return kind == CRC_ARC ? crc_arc(message, size) == 0 : !names_other_size(kind, message, size);
}
