/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Works out where a frame's codewords and bytes lie on the air. */
#include "link.h"

/* Blocks are equally long, but for one more byte in the first few. */
shape block_of(const softrs_link *link, shape s, int index)
{
    const int head = link->header.coded_bytes, count = s.blocks - (head > 0);
    shape block = s;
    block.blocks = 0;
    if (!s.blocks)
        return s;
    if (head && index-- == 0)
        return (shape){.bytes = head};
    const int each = (s.bytes - head) / count, longer = (s.bytes - head) % count;
    block.first = head + index * each + min_int(index, longer);
    block.bytes = each + (index < longer);
    return block;
}

void encode_frame(const softrs_link *link, shape s, const uint8_t *message, uint8_t *frame)
{
    for (int i = 0; i < block_count(s); i++) {
        const shape block = block_of(link, s, i);
        const size_t size = (size_t)message_bytes(link, block);
        softrs_encode(link->layout.codes[block.code], message, size, frame + block.first, NULL);
        message += size;
    }
}

void message_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *message)
{
    for (int i = 0; i < block_count(s); i++) {
        const shape block = block_of(link, s, i);
        const size_t size = (size_t)message_bytes(link, block);
        const size_t at =
            s.kind == CODEWORDS ? softrs_message_offset(link->layout.codes[block.code]) : 0;
        memcpy(message, frame + block.first + at, size);
        message += size;
    }
}

void body_of_frame(const softrs_link *link, shape s, const uint8_t *frame, uint8_t *body)
{
    const uint8_t *const mask = mask_of(link, s);
    for (int j = 0; j < s.bytes; j++)
        body[j] = frame[j] ^ mask[j];
    for (int j = 0; link->layout.parity_by_word && j < parity_bytes(link, s); j++)
        body[j] = frame[frame_index(link, j)] ^ mask[j];
}

void frame_of_body(const softrs_link *link, shape s, const uint8_t *body, uint8_t *frame)
{
    const uint8_t *const mask = mask_of(link, s);
    for (int j = 0; j < s.bytes; j++)
        frame[j] = body[j] ^ mask[j];
    for (int j = 0; link->layout.parity_by_word && j < parity_bytes(link, s); j++)
        frame[frame_index(link, j)] = body[j] ^ mask[j];
}

int values_to_byte(const softrs_link *link, shape s, int phase, int byte)
{
    if (link->layout.convolves_sync)
        return values_of_steps(&link->layout.convolution, phase, header_bits(link, s) + 8 * byte);
    return header_bits(link, s) + (s.convolved ? 16 : 8) * (s.first + byte);
}

int frame_values(const softrs_link *link, shape s, int phase)
{
    if (link->layout.interleaver_size)
        return link->layout.interleaver_size;
    return values_to_byte(link, s, phase, s.bytes + link->payload.trailer_bytes) +
           (s.convolved ? 2 * link->layout.tail : 0);
}
