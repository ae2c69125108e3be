/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Links with any options, and streams of whole, damaged and cut frames, fed in pieces. Making a
 * receiver costs more than a case does, so each is kept, and its stream is finished after a case.
 */
#include "input.h"
#include "support.h"

#include <softrs/link.h>

enum { MAX_VALUES = 1 << 15, MAX_PAYLOAD = 2048 };

typedef struct station {
    softrs_link *link;
    softrs_transmitter *transmitter;
    softrs_receiver *receiver;
} station;

static const softrs_link_options kept_links[] = {
    {.name = "ccsds", .frame_size = 8},
    {.name = "ccsds", .parity = 16, .randomize = "none"},
    {.name = "ccsds", .frame_size = 6, .interleave = 3, .precoding = "nrzi", .parity = 16},
    {.name = "goes-hrit", .frame_size = 2, .interleave = 2, .parity = 16},
    {.name = "meteor-lrpt-oqpsk", .frame_size = 5, .interleave = 1, .puncturing = "2/3"},
    {.name = "ccsds", .frame_size = 3, .modulation = "qpsk", .marker = "eb90"},
    {.name = "ax100"},
    {.name = "ax100-rs"},
    {.name = "u482c", .convolutional = "NASA-DSN uninverted"},
    {.name = "usp"},
    {.name = "fx25-g3ruh"},
    {.name = "astrocast"},
    {.name = "rs41"},
    {.name = "tt64"},
    {.name = "aausat4"},
    {.name = "ao40-short"},
};
enum { KEPT = sizeof kept_links / sizeof *kept_links };

static bool open_station(station *s, softrs_link_options options, bool soft)
{
    const softrs_decoder_options decoder = {
        .size = sizeof decoder, .algorithm = soft ? "auto" : "hard", .effort = soft ? "low" : NULL};
    /* The bound lets one search through in each case. */
    const softrs_receiver_options receiving = {sizeof receiving, &decoder, .max_load = 1e-9};
    options.size = sizeof options;
    if (softrs_link_create(&options, &s->link, NULL))
        return false;
    REQUIRE(!softrs_transmitter_create(s->link, &s->transmitter, NULL));
    REQUIRE(!softrs_receiver_create(s->link, &receiving, &s->receiver, NULL));
    return true;
}

#define PICK(in, ...)                                                                              \
    ((const char *const[]){                                                                        \
        __VA_ARGS__})[take_byte(in) %                                                              \
                      (sizeof((const char *const[]){__VA_ARGS__}) / sizeof(char *))]

static softrs_link_options take_link_options(input *in, char marker[80])
{
    softrs_link_options o = {.name = softrs_link_name(take_byte(in) % 24)};
    const uint8_t given = take_byte(in);
    o.frame_size = given & 1 ? take_int(in) : 0;
    o.interleave = given & 2 ? take_int(in) % 300 % 9 : 0;
    o.parity = given & 4 ? take_int(in) : 0;
    for (int i = 0, length = given & 8 ? take_byte(in) % 79 : 0; i < length; i++)
        marker[i] = "0123456789abcdefFx"[take_byte(in) % 18];
    o.marker = given & 8 ? marker : NULL;
    o.randomize = PICK(in, NULL, NULL, "none", "short", "long", "");
    o.precoding = PICK(in, NULL, NULL, "none", "differential", "nrzi");
    o.convolutional = PICK(in, NULL, NULL, "none", "CCSDS", "NASA-DSN uninverted");
    o.puncturing = PICK(in, NULL, NULL, NULL, "3/4", "7/8");
    o.modulation = PICK(in, NULL, NULL, "qpsk", "oqpsk");
    return o;
}

/* Appends a frame of random bytes. Returns its payload's length, or 0 if there is none. */
static size_t send_frame(const station *s, input *in, uint8_t *payload, float *soft, size_t *count)
{
    const softrs_link_info *const info = softrs_link_describe(s->link);
    const size_t extra = take_byte(in),
                 length = info->min_payload + (extra < 128 ? 0 : extra - 128);
    uint64_t random = 1 + take_byte(in);
    for (size_t i = 0; i < length && length <= MAX_PAYLOAD; i++)
        payload[i] = (uint8_t)(next_random(&random) >> 56);
    const uint8_t *bits;
    size_t sent;
    if (length > MAX_PAYLOAD ||
        softrs_transmit(s->transmitter, payload, length, &bits, &sent, NULL) ||
        *count + sent > MAX_VALUES)
        return 0;
    for (size_t i = 0; i < sent; i++)
        soft[(*count)++] = (float)(2 * bits[i] - 1);
    return length;
}

static void damage(input *in, float *soft, size_t *count)
{
    const size_t at = (take_byte(in) * 256U + take_byte(in)) % *count;
    const size_t kind = take_byte(in) % 4, size = take_byte(in) % (*count - at);
    for (size_t i = at; kind < 2 && i < (kind ? *count : at + size); i++)
        soft[i] *= kind ? -1 : take_float(in);
    if (kind == 2)
        memmove(soft + at, soft + at + size, (*count - at - size) * sizeof *soft);
    *count -= kind >= 2 ? size : 0;
}

/* Returns whether a good frame held the payload. */
static bool receive(const station *s, const float *soft, size_t count, size_t step,
                    const uint8_t *payload, size_t length)
{
    bool found = false;
    int64_t last = INT64_MIN;
    for (size_t at = 0, ended = 0, taken; !ended || softrs_receiver_busy(s->receiver);
         at += taken) {
        if (at == count && !ended++)
            softrs_receiver_finish(s->receiver);
        const softrs_frame *const frame =
            softrs_receive(s->receiver, soft + at, count - at < step ? count - at : step, &taken);
        if (!frame || !frame->result.ok)
            continue;
        REQUIRE(frame->offset > last && frame->length < frame->coded_length &&
                isfinite(frame->esn0_db));
        last = frame->offset;
        found |= frame->length == length && memcmp(frame->data, payload, length) == 0;
    }
    return found;
}

static void run_case(const station *s, input *in, uint8_t flags)
{
    static float soft[MAX_VALUES];
    static uint8_t payload[MAX_PAYLOAD];
    size_t count = 0, length = send_frame(s, in, payload, soft, &count), flushed;
    for (int i = 0; count && i < (flags & 3); i++)
        damage(in, soft, &count);
    if (flags & 4)
        length = send_frame(s, in, payload, soft, &count);
    const uint8_t *bits;
    softrs_transmitter_finish(s->transmitter, &bits, &flushed);
    const bool found = receive(s, soft, count, 1 + 40U * take_byte(in), payload, length);
    /* A user's marker can be too regular to tell where a frame starts. */
    REQUIRE(found || !length || flags & 3 || flags >= 0xf8);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static station kept[2][KEPT];
    input in = {data, size, 0};
    const uint8_t flags = take_byte(&in);
    if (flags < 0xf8) {
        const int index = take_byte(&in) % KEPT;
        const bool soft = flags >= 0xe0;
        REQUIRE(kept[soft][index].link ||
                open_station(&kept[soft][index], kept_links[index], soft));
        run_case(&kept[soft][index], &in, flags);
        return 0;
    }
    char marker[80] = "";
    const softrs_link_options options = take_link_options(&in, marker);
    station s = {0};
    /* The long interleaver takes millions of values to pass a frame. */
    if (!(options.name && strstr(options.name, "80k")) && open_station(&s, options, false))
        run_case(&s, &in, flags);
    softrs_receiver_destroy(s.receiver);
    softrs_transmitter_destroy(s.transmitter);
    softrs_link_destroy(s.link);
    return 0;
}
