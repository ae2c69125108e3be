/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "hdlc.h"

/* A zero is stuffed in after this many consecutive ones. */
enum { MOST_ONES = 5 };

static bool ends_in_checksum(const uint8_t *bytes, size_t count)
{
    return count > CRC_BYTES && crc_of(&CRC_X25, bytes, count - CRC_BYTES) ==
                                    (bytes[count - 2] | (unsigned)bytes[count - 1] << 8);
}

/* Bits past the capacity are counted, and not kept. */
typedef struct bit_writer {
    uint8_t *bytes;
    size_t capacity, count;
    int ones;
} bit_writer;

static void put_bit(bit_writer *w, unsigned bit)
{
    if (w->count < w->capacity)
        w->bytes[w->count / 8] =
            (uint8_t)((w->count % 8 ? w->bytes[w->count / 8] : 0) | bit << w->count % 8);
    w->count++;
    w->ones = bit ? w->ones + 1 : 0;
}

static void put_byte(bit_writer *w, unsigned byte, bool stuffed)
{
    for (int bit = 0; bit < 8; bit++) {
        put_bit(w, byte >> bit & 1);
        if (stuffed && w->ones == MOST_ONES)
            put_bit(w, 0);
    }
}

static void put_frame(bit_writer *w, const uint8_t *payload, size_t length, bool stuffed)
{
    const unsigned check = crc_of(&CRC_X25, payload, length);
    put_byte(w, HDLC_FLAG, false);
    for (size_t j = 0; j < length; j++)
        put_byte(w, payload[j], stuffed);
    put_byte(w, check & 0xff, stuffed);
    put_byte(w, check >> 8, stuffed);
    do
        put_byte(w, HDLC_FLAG, false);
    while (w->count < w->capacity);
}

size_t hdlc_stuffed_bits(const uint8_t *payload, size_t length)
{
    bit_writer counter = {0};
    put_frame(&counter, payload, length, true);
    return counter.count;
}

void hdlc_wrap(const uint8_t *payload, size_t length, bool stuffed, uint8_t *message, size_t size)
{
    put_frame(&(bit_writer){.bytes = message, .capacity = 8 * size}, payload, length, stuffed);
}

bool hdlc_unstuff(const uint8_t *message, size_t size, uint8_t *payload, size_t *length)
{
    bit_writer w = {.bytes = payload, .capacity = 8 * size};
    for (size_t i = 0; i < 8 * size; i++) {
        const unsigned bit = message[i / 8] >> i % 8 & 1;
        if (bit || w.ones < MOST_ONES) {
            put_bit(&w, bit);
            continue;
        }
        if (w.ones > MOST_ONES) { /* a flag, of which seven bits were taken for data */
            if (w.count % 8 == 7 && ends_in_checksum(payload, w.count / 8)) {
                *length = w.count / 8 - CRC_BYTES;
                return true;
            }
            w.count = 0;
        }
        w.ones = 0;
    }
    return false;
}

bool hdlc_between_flags(const uint8_t *message, size_t size, uint8_t *payload, size_t *length)
{
    for (size_t end = 1; end < size; end++)
        if (message[end] == HDLC_FLAG && ends_in_checksum(message + 1, end - 1)) {
            *length = end - 1 - CRC_BYTES;
            memcpy(payload, message + 1, *length);
            return true;
        }
    return false;
}

bool has_ax25_addresses(const uint8_t *payload, size_t length)
{
    bool valid = length > (size_t)2 * ADDRESS;
    for (int j = 0; valid && j < 2 * ADDRESS - 1; j++) {
        const int c = payload[j] / 2;
        valid = payload[j] % 2 == 0 && (c == ' ' || fits_call_sign(c) || j == CALL_SIGN);
    }
    return valid;
}
