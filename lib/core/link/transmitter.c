/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns a payload into channel bits: wraps, encodes, randomises and interleaves it. */
#include "header.h"
#include "il2p.h"
#include "meteor_interleaver.h"
#include "payload.h"
#include "transport.h"

struct softrs_transmitter {
    const softrs_link *link;
    uint32_t line_state;
    convolver convolver;
    meteor_interleaver *interleaver; /* NULL without one */
    forney_interleaver forney;       /* of a transport stream */
    uint8_t *message, *frame, *body;
    uint8_t *bits, *interleaved;
};

static void restart(softrs_transmitter *t)
{
    t->line_state = 0;
    t->convolver = (convolver){0};
    if (t->interleaver)
        interleaver_restart(t->interleaver);
    if (t->link->info.transport_stream)
        forney_restart(&t->forney);
}

softrs_status softrs_transmitter_create(const softrs_link *link, softrs_transmitter **transmitter,
                                        softrs_error *error)
{
    const size_t bytes = (size_t)link->layout.max_bytes + (size_t)link->payload.trailer_bytes,
                 bits = link->info.longest_frame;
    const size_t interleaver = link->layout.has_meteor_interleaver ? sizeof(meteor_interleaver) : 0;
    const size_t interleaved = interleaver ? interleaved_size(bits + LONGEST_DELAY)
                               : link->info.transport_stream ? (FORNEY_BRANCHES - 1) * bits
                                                             : bits;
    const size_t size = sizeof **transmitter + interleaver + 3 * bytes + bits + interleaved;
    softrs_transmitter *const t = *transmitter = allocate_zeros(1, size);
    if (!t)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a transmitter of %zu bytes", size);
    t->link = link;
    t->interleaver = interleaver ? (meteor_interleaver *)(t + 1) : NULL;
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
    bit = line_encode(t->link->layout.line, &t->line_state, bit);
    if (convolved)
        return convolve(&t->link->layout.convolution, &t->convolver, bit, out);
    *out = (uint8_t)bit;
    return out + 1;
}

static uint8_t *send_bytes(softrs_transmitter *t, const uint8_t *bytes, int count, bool convolved,
                           uint8_t *out)
{
    for (int j = 0; j < count; j++)
        for (int nth = 0; nth < 8; nth++)
            out = send_bit(t, bytes[j] >> nth_sent_bit(t->link, nth) & 1, convolved, out);
    return out;
}

static uint8_t *send_header(softrs_transmitter *t, shape s, uint8_t *out)
{
    const link_header *const h = &t->link->header;
    for (int i = 0; i < h->sync_words[s.size].count; i++)
        out = send_bit(t, h->sync_words[s.size].bits[i], t->link->layout.convolves_sync, out);
    uint32_t word;
    length_word_of(t->link, s, &word);
    for (int bit = h->field_bits - 1; bit >= 0; bit--)
        out = send_bit(t, word >> bit & 1, false, out);
    return send_bytes(t, h->mask + h->field_bits / 8, h->skipped_bytes, false, out);
}

static uint8_t *send_body(softrs_transmitter *t, shape s, uint8_t *out)
{
    if (!t->link->layout.convolves_sync)
        t->convolver = (convolver){0};
    out = send_bytes(t, t->body, s.bytes + t->link->payload.trailer_bytes, s.convolved, out);
    for (int i = 0; s.convolved && i < t->link->layout.tail; i++)
        out = send_bit(t, 0, true, out);
    return out;
}

/* Places that carry nothing stay zero, as the buffer was made. */
static uint8_t *interleave_frame(softrs_transmitter *t, const uint8_t *end)
{
    const int sync_bits = t->link->header.sync_words->count;
    for (int i = 0; i < end - t->bits; i++)
        t->interleaved[i < sync_bits ? i * t->link->header.stride
                                     : t->link->layout.places[i - sync_bits]] = t->bits[i];
    return t->interleaved + t->link->layout.interleaver_size;
}

static uint8_t *send_packet(softrs_transmitter *t, const uint8_t *packet, uint8_t *out)
{
    disperse(&t->forney, packet, t->message);
    softrs_encode(t->link->layout.codes[0], t->message, PACKET_BYTES, t->frame, NULL);
    interleave_word(&t->forney, t->frame, t->body);
    return send_body(t, t->link->layout.shapes[0], out);
}

softrs_status softrs_transmit(softrs_transmitter *t, const uint8_t *payload, size_t length,
                              const uint8_t **bits, size_t *count, softrs_error *error)
{
    const softrs_link *const link = t->link;
    *bits = link->layout.interleaver_size || t->interleaver ? t->interleaved : t->bits;
    *count = 0;
    shape s;
    const softrs_status status = shape_for_payload(link, payload, length, &s, error);
    if (status)
        return status;
    if (link->info.transport_stream && payload[0] != SYNC_BYTE)
        return REFUSE(
            error, SOFTRS_INVALID,
            "a payload starts with 0x%02x, but %s carries an MPEG transport stream, whose "
            "packets start with 0x47",
            payload[0], link->info.options.name);
    if (link->info.transport_stream) {
        *count = (size_t)(send_packet(t, payload, t->bits) - t->bits);
        return SOFTRS_OK;
    }
    wrap_payload(link, s, payload, length, t->message);
    encode_frame(link, s, t->message, t->frame);
    body_of_frame(link, s, t->frame, t->body);
    write_trailer(link, payload, length, t->body + s.bytes);

    const uint8_t *end = send_body(t, s, send_header(t, s, t->bits));
    if (link->layout.interleaver_size)
        end = interleave_frame(t, end);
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
    for (int segment = 1; t->forney.count && segment < FORNEY_BRANCHES; segment++)
        end = send_packet(t, null_packet, end);
    *bits = t->interleaved;
    *count = (size_t)(end - *bits);
    restart(t);
}
