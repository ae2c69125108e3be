/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Walks a link's row from the payload outwards. */
#include "branch_interleaver.h"
#include "header.h"
#include "payload.h"
#include "transport.h"

struct softrs_transmitter {
    const softrs_link *link;
    uint32_t line_state;
    convolver convolver;
    branch_interleaver *interleaver; /* NULL without one */
    forney forney;                   /* of a transport stream */
    uint8_t *message, *frame, *body;
    uint8_t *bits, *interleaved;
};

static void restart(softrs_transmitter *t)
{
    t->line_state = 0;
    t->convolver = (convolver){0};
    if (t->interleaver)
        interleaver_restart(t->interleaver);
    if (t->link->row.transport_stream)
        forney_restart(&t->forney);
}

softrs_status softrs_transmitter_create(const softrs_link *link, softrs_transmitter **transmitter,
                                        softrs_error *error)
{
    const size_t bytes = (size_t)link->max_bytes, bits = (size_t)most_frame_values(link);
    const size_t interleaver = link->row.branch_interleaved ? sizeof(branch_interleaver) : 0;
    const size_t interleaved = interleaver                  ? interleaved_size(bits + LONGEST_DELAY)
                               : link->row.transport_stream ? (SPREAD - 1) * bits
                                                            : bits;
    const size_t size = sizeof **transmitter + interleaver + 3 * bytes + bits + interleaved;
    softrs_transmitter *const t = *transmitter = allocate_zeros(1, size);
    if (!t)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a transmitter of %zu bytes", size);
    t->link = link;
    t->interleaver = interleaver ? (branch_interleaver *)(t + 1) : NULL;
    t->message = (uint8_t *)(t + 1) + interleaver;
    t->frame = t->message + bytes;
    t->body = t->frame + bytes;
    t->bits = t->body + bytes;
    t->interleaved = t->bits + bits;
    restart(t);
    return SOFTRS_OK;
}

void softrs_transmitter_destroy(softrs_transmitter *transmitter)
{
    release(transmitter);
}

static uint8_t *send_bit(softrs_transmitter *t, unsigned bit, bool convolved, uint8_t *out)
{
    bit = line_encode(t->link->line, &t->line_state, bit);
    if (convolved)
        return convolve(&t->link->convolution, &t->convolver, bit, out);
    *out = (uint8_t)bit;
    return out + 1;
}

static uint8_t *send_header(softrs_transmitter *t, shape s, uint8_t *out)
{
    const softrs_link *const link = t->link;
    const marker *const m = &link->markers[s.size];
    for (int i = 0; i < m->count; i++)
        out = send_bit(t, m->bits[i], convolves_markers(link), out);
    uint32_t word;
    length_word_of(link, s, &word);
    for (int bit = length_word_bits(link->row.length_word) - 1; bit >= 0; bit--)
        out = send_bit(t, word >> bit & 1, false, out);
    return out;
}

static uint8_t *send_body(softrs_transmitter *t, shape s, uint8_t *out)
{
    if (t->link->row.coverage == EACH_BODY)
        t->convolver = (convolver){0};
    for (int j = 0; j < s.bytes; j++)
        for (int turn = 0; turn < 8; turn++)
            out = send_bit(t, t->body[j] >> bit_in_turn(t->link, turn) & 1, s.convolved, out);
    for (int i = 0; s.convolved && i < t->link->row.tail; i++)
        out = send_bit(t, 0, true, out);
    return out;
}

/* Items that carry nothing stay zero, as the buffer was made. */
static uint8_t *send_block(softrs_transmitter *t, shape s)
{
    const block_interleaver *const block = &t->link->row.block;
    const int count = block->rows * block->columns;
    send_header(t, s, t->bits);
    send_body(t, s, t->bits + block->first_coded);
    for (int item = 0; item < count; item++)
        t->interleaved[block_place(block, item)] = t->bits[item];
    return t->interleaved + count;
}

static uint8_t *send_packet(softrs_transmitter *t, const uint8_t *packet, uint8_t *out)
{
    disperse(&t->forney, packet, t->message);
    softrs_encode(t->link->codes[0], t->message, PACKET_BYTES, t->frame, NULL);
    interleave_word(&t->forney, t->frame, t->body);
    return send_body(t, t->link->shapes[0], out);
}

softrs_status softrs_transmit(softrs_transmitter *t, const uint8_t *payload, size_t length,
                              const uint8_t **bits, size_t *count, softrs_error *error)
{
    const softrs_link *const link = t->link;
    *bits = link->row.block.rows || t->interleaver ? t->interleaved : t->bits;
    *count = 0;
    shape s;
    const softrs_status status = shape_for_payload(link, payload, length, &s, error);
    if (status)
        return status;
    if (link->row.transport_stream && payload[0] != SYNC_BYTE)
        return REFUSE(
            error, SOFTRS_INVALID,
            "a payload starts with 0x%02x, but %s carries an MPEG transport stream, whose "
            "packets start with 0x47",
            payload[0], link->row.name);
    if (link->row.transport_stream) {
        *count = (size_t)(send_packet(t, payload, t->bits) - t->bits);
        return SOFTRS_OK;
    }
    const size_t size = (size_t)message_bytes(link, s);
    wrap_payload(link->row.wrapping, payload, length, t->message, size);
    softrs_encode(link->codes[s.code], t->message, size, t->frame, NULL);
    body_of_frame(link, s, t->frame, t->body);

    const uint8_t *end =
        link->row.block.rows ? send_block(t, s) : send_body(t, s, send_header(t, s, t->bits));
    if (t->interleaver)
        end = interleave_bits(t->interleaver, t->bits, (size_t)(end - t->bits), t->interleaved);
    *count = (size_t)(end - *bits);
    return SOFTRS_OK;
}

void softrs_transmitter_finish(softrs_transmitter *t, const uint8_t **bits, size_t *count)
{
    static const uint8_t null_packet[PACKET_BYTES] = {SYNC_BYTE, 0x1f, 0xff, 0x10};
    uint8_t *end =
        t->interleaver ? flush_interleaver(t->interleaver, t->interleaved) : t->interleaved;
    for (int row = 1; t->forney.count && row < SPREAD; row++)
        end = send_packet(t, null_packet, end);
    *bits = t->interleaved;
    *count = (size_t)(end - *bits);
    restart(t);
}
