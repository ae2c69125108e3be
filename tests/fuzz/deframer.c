/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A stream of frames, cut frames and noise, fed in pieces: frames come out in order. They are apart
 * too, unless one was corrected, as a cut one can be where the next starts.
 */
#include "input.h"

#include <softrs/framing.h>

enum { MAX_BYTES = 255 * 2 + SOFTRS_MAX_HEADER };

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
    o.interleave = flags & 8 ? 2 : 1;
    REQUIRE(!softrs_code_create(&o, &code, NULL));
    const softrs_decoder_options options = {.size = sizeof options,
                                            .algorithm = flags & 16 ? "hard" : "auto",
                                            .effort = flags & 16 ? NULL : "low"};
    softrs_deframer *deframer;
    uint64_t free_from = 0;
    softrs_deframer_create(code, framing, &options, &deframer, NULL);
    for (int piece = 0; deframer && piece < 6 && in.at < size; piece++) {
        uint8_t message[MAX_BYTES], bytes[MAX_BYTES];
        float soft[8 * MAX_BYTES];
        const size_t length = (size_t)(o.k - (framing == SOFTRS_AX100 ? take_byte(&in) % o.k : 0)) *
                              (size_t)o.interleave;
        size_t count;
        memset(message, take_byte(&in), length);
        REQUIRE(!softrs_enframe(code, framing, message, length, bytes, &count, NULL));
        const size_t cut = take_byte(&in) % (8 * count), step = 1 + 9U * take_byte(&in),
                     reused = take_byte(&in);
        input noise = {data + in.at % size,
                       reused < size - in.at % size ? reused : size - in.at % size, 0};
        take_soft_bits(&noise, bytes, count, 8, soft);
        in.at += reused;
        feed(deframer, soft, cut % 2 ? cut : 8 * count, step, &free_from);
    }
    softrs_deframer_destroy(deframer);
    softrs_code_destroy(code);
    return 0;
}
