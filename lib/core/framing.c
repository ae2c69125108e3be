/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Implements softrs/framing.h as the links ccsds and ax100, around a code that the caller made. */
#include "link/header.h"
#include "receiver/receiver.h"

#include <softrs/framing.h>

#include <stdlib.h>

struct softrs_deframer {
    softrs_link *link;
    frame_receiver *receiver;
    softrs_reason reason;
};

static softrs_status spec_for(const softrs_code *code, softrs_framing framing, link_spec *s,
                              softrs_error *error)
{
    if (framing != SOFTRS_CCSDS && framing != SOFTRS_CCSDS_PLAIN && framing != SOFTRS_AX100)
        return REFUSE(error, SOFTRS_INVALID, "framing = %d is no softrs_framing", (int)framing);
    const softrs_code_options *const o = softrs_code_describe(code);
    if (o->m != 8 || o->lsb_first)
        return REFUSE(error, SOFTRS_INVALID,
                      "a frame carries bytes, most significant bit first, but this code has m = "
                      "%d%s; use ccsds-223",
                      o->m, o->lsb_first ? " and lsb_first" : "");
    if (framing == SOFTRS_AX100 && (code->interleave > 1 || code->n > 255))
        return REFUSE(
            error, SOFTRS_INVALID,
            "an AX100 frame is one word of at most 255 symbols, not interleave = %d of n = %d",
            code->interleave, code->n);
    *s = *built_in_link(framing == SOFTRS_AX100 ? "ax100" : "ccsds");
    s->randomiser = framing == SOFTRS_CCSDS_PLAIN ? (randomiser){0} : s->randomiser;
    s->code = code->options;
    s->points[0] = s->multipliers[0] = s->code.points ? code->n : 0;
    for (int j = 0; j < s->points[0]; j++) {
        s->points[1 + j] = s->code.points[j];
        s->multipliers[1 + j] = s->code.multipliers[j];
    }
    return SOFTRS_OK;
}

softrs_status softrs_framing_link(const softrs_code *code, softrs_framing framing,
                                  softrs_link **link, softrs_error *error)
{
    *link = NULL;
    link_spec s;
    softrs_status status = spec_for(code, framing, &s, error);
    return status || (status = complete_spec(&s, error)) ? status : link_from_spec(&s, link, error);
}

static uint8_t *put_bytes(uint8_t *to, unsigned long value, int bits)
{
    while ((bits -= 8) >= 0)
        *to++ = (uint8_t)(value >> bits);
    return to;
}

/* This uses no transmitter, as one would have to be made for each call, and would give bits. */
softrs_status softrs_enframe(const softrs_code *code, softrs_framing framing,
                             const uint8_t *message, size_t length, uint8_t *bytes, size_t *count,
                             softrs_error *error)
{
    *count = 0;
    link_spec s;
    softrs_status status = spec_for(code, framing, &s, error);
    if (status)
        return status;
    const size_t size = length + (size_t)code->interleave * (size_t)code->r;
    if (!s.length_field && length != (size_t)code->interleave * (size_t)code->k)
        return REFUSE(error, SOFTRS_INVALID,
                      "a message of %zu bytes, but these CCSDS frames hold exactly %d", length,
                      code->interleave * code->k);
    uint8_t *body = put_bytes(bytes, strtoul(s.marker, NULL, 16), 32);
    body = put_bytes(body, golay_encode(size & 0xff), s.length_field ? GOLAY_BITS : 0);
    if ((status = softrs_encode(code, message, length, body, error)))
        return status;
    randomise(&s.randomiser, body, size);
    *count = (size_t)(body - bytes) + size;
    return SOFTRS_OK;
}

softrs_status softrs_deframer_create(const softrs_code *code, softrs_framing framing,
                                     const softrs_decoder_options *options,
                                     softrs_deframer **deframer, softrs_error *error)
{
    *deframer = NULL;
    softrs_deframer *const d = allocate_zeros(1, sizeof *d);
    if (!d)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a deframer of %zu bytes", sizeof *d);
    const softrs_receiver_options own = {.size = sizeof own, .decoder = options};
    softrs_status status = softrs_framing_link(code, framing, &d->link, error);
    if (status || (status = frame_receiver_create(d->link, &own, &d->receiver, error)))
        softrs_deframer_destroy(d);
    else
        *deframer = d;
    return status;
}

void softrs_deframer_destroy(softrs_deframer *deframer)
{
    if (!deframer)
        return;
    frame_receiver_destroy(deframer->receiver);
    softrs_link_destroy(deframer->link);
    release(deframer);
}

softrs_decoder *softrs_deframer_decoder(softrs_deframer *deframer)
{
    return deframer->receiver->workers.frame_decoders->decoders[0];
}

size_t softrs_deframe(softrs_deframer *d, const float *soft, size_t count, softrs_deframed *out)
{
    const softrs_frame *frame;
    size_t total = 0;
    do {
        size_t taken;
        frame = receive_frames(d->receiver, soft, total ? 0 : count, &taken);
        total += taken;
    } while (!frame && (frame_receiver_busy(d->receiver) || (count && !total)));
    d->reason = frame ? frame->reason : d->reason;
    *out = frame ? (softrs_deframed){frame->result, frame->data, frame->length,
                                     (uint64_t)frame->offset, frame->rotation != 0}
                 : (softrs_deframed){0};
    return total;
}

softrs_reason softrs_deframer_reason(const softrs_deframer *deframer)
{
    return deframer->reason;
}

void softrs_deframer_finish(softrs_deframer *deframer)
{
    frame_receiver_finish(deframer->receiver);
}

bool softrs_deframer_in_frame(const softrs_deframer *deframer)
{
    return is_in_frame(deframer->receiver);
}
