/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A stream of frames, cut frames and noise, fed in pieces: frames come out in order. They are apart
 * too, unless one was corrected, as a cut one can be where the next starts.
 */
#include "input.h"

#include <softrs/framing.h>

enum { MAX_BYTES = 255 * SOFTRS_MAX_INTERLEAVE + SOFTRS_MAX_HEADER };

/* Fill up to some place and then the input, so that a frame's edges can have any length. */
static void take_message(input *in, uint8_t *message, size_t length)
{
    const size_t filled = length * take_byte(in) / 255;
    memset(message, take_byte(in), filled);
    for (size_t i = filled; i < length; i++)
        message[i] = (uint8_t)(in->data[i % in->size] + i / in->size);
}

/* A stretch at either end, of up to the parity's length, is silent or inverted. */
static void damage_an_end(input *in, float *soft, size_t count, size_t parity_bits)
{
    const uint8_t how = take_byte(in);
    const size_t size = parity_bits * take_byte(in) / 255;
    float *const first = how & 1 ? soft + 32 : soft + count - size;
    for (size_t i = 0; how & 2 && i < size; i++)
        first[i] *= how & 4 ? 0.0F : -1.0F;
}

static void feed(softrs_deframer *deframer, const float *soft, size_t count, size_t step,
                 uint64_t *free_from)
{
    softrs_deframed frame = {0};
    for (size_t at = 0; at < count || frame.message;) {
        at += softrs_deframe(deframer, soft + at, count - at < step ? count - at : step, &frame);
        if (frame.message && frame.result.ok) {
            REQUIRE(frame.length > 0 && frame.offset >= *free_from);
            *free_from = frame.offset + (frame.result.corrected ? 1 : 24 + 8 * frame.length);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input in = {data, size, 0};
    const uint8_t flags = take_byte(&in);
    const softrs_framing framing = (softrs_framing)(flags % 4);
    softrs_code_options o = {.size = sizeof o};
    softrs_code *code;
    if (softrs_preset(flags & 4 ? "ccsds-223" : "il2p-4", take_int(&in), &o, NULL))
        return 0;
    o.interleave = flags & 8 ? 1 + take_byte(&in) % SOFTRS_MAX_INTERLEAVE : 1;
    if (flags & 32)
        o.k = 1 + take_byte(&in) % (o.n - 1);
    REQUIRE(!softrs_code_create(&o, &code, NULL));
    const bool hard = flags & 16 || o.interleave > 8; /* or a run would take seconds */
    const softrs_decoder_options options = {
        .size = sizeof options, .algorithm = hard ? "hard" : "auto", .effort = hard ? NULL : "low"};
    softrs_deframer *deframer;
    uint64_t free_from = 0;
    softrs_deframer_create(code, framing, &options, &deframer, NULL);
    for (int piece = 0; deframer && piece < (o.interleave > 8 ? 2 : 6) && in.at < size; piece++) {
        static uint8_t message[MAX_BYTES], bytes[MAX_BYTES];
        static float soft[8 * MAX_BYTES];
        const size_t length = (size_t)(o.k - (framing == SOFTRS_AX100 ? take_byte(&in) % o.k : 0)) *
                              (size_t)o.interleave;
        size_t count;
        take_message(&in, message, length);
        REQUIRE(!softrs_enframe(code, framing, message, length, bytes, &count, NULL));
        const size_t cut = take_byte(&in) % (8 * count), step = 1 + 9U * take_byte(&in),
                     reused = take_byte(&in);
        input noise = {data + in.at % size,
                       reused < size - in.at % size ? reused : size - in.at % size, 0};
        take_soft_bits(&noise, bytes, count, 8, soft);
        for (size_t i = 0; flags & 64 && i < 8 * count; i++) /* a clean signal */
            soft[i] = bytes[i / 8] >> (7 - i % 8) & 1 ? 1.0F : -1.0F;
        in.at += reused;
        damage_an_end(&in, soft, 8 * count, 8 * (size_t)((o.n - o.k) * o.interleave));
        feed(deframer, soft, cut % 2 ? cut : 8 * count, step, &free_from);
    }
    softrs_deframer_destroy(deframer);
    softrs_code_destroy(code);
    return 0;
}
