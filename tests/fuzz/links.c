/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Links with any settings, and streams of whole, damaged and cut frames, fed in pieces. Making a
 * receiver costs more than a case does, so each is kept, and its stream is finished after a case.
 */
#include "input.h"
#include "support.h"

#include <softrs/link.h>

#include <stdio.h>

enum { MAX_VALUES = 1 << 20, MAX_PAYLOAD = 1 << 16, MOST_SETTINGS = 12, LONGEST_TEXT = 80 };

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
    {.name = "ngham"},
    {.name = "il2p"},
    {.name = "il2p", .parity = 8},
};
enum { KEPT = sizeof kept_links / sizeof *kept_links };

static void open_station(station *s, bool soft)
{
    const softrs_decoder_options decoder = {
        .size = sizeof decoder, .algorithm = soft ? "auto" : "hard", .effort = soft ? "low" : NULL};
    /* The bound lets one search through in each case. */
    const softrs_receiver_options receiving = {sizeof receiving, &decoder, .max_load = 1e-9};
    REQUIRE(!softrs_transmitter_create(s->link, &s->transmitter, NULL));
    REQUIRE(!softrs_receiver_create(s->link, &receiving, &s->receiver, NULL));
}

/* A value that suits the key, mostly; else any bytes. */
static void take_value(input *in, const softrs_link_key *key, char *text)
{
    static const char *const groups[] = {"none", "pn9",  "CRC-8",  "CRC-32C",
                                         "tt64", "rs41", "vdl2-2", "dmr"};
    const int choice = take_byte(in), length = choice % (LONGEST_TEXT - 1);
    const char *list = key->choices;
    for (int i = 0; list && i < choice % 8 && strchr(list, ','); i++)
        list = strchr(list, ',') + 2;
    if (choice >= 0xf0 || key->kind[0] == 'd')
        for (int i = 0; i < length; i++)
            text[i] =
                (char)(choice >= 0xf0 ? take_byte(in) : "0123456789abcdef"[take_byte(in) % 16]);
    else if (list)
        (void)snprintf(text, LONGEST_TEXT, "%.*s", (int)strcspn(list, ","), list);
    else if (key->kind[0] == 'g')
        (void)snprintf(text, LONGEST_TEXT, "%s", groups[choice % 8]);
    else
        (void)snprintf(text, LONGEST_TEXT, "%d",
                       choice < 0xc0 ? take_byte(in) >> choice % 8 : take_int(in));
}

/* Its own settings must make it again. */
static softrs_link *take_link(input *in)
{
    char texts[MOST_SETTINGS][2][LONGEST_TEXT] = {0};
    softrs_setting settings[256] = {{"base", softrs_link_name(take_byte(in) % 32)}};
    const size_t count = 1 + take_byte(in) % MOST_SETTINGS;
    for (size_t i = 1; i < count; i++) {
        const softrs_link_key *const key = softrs_link_key_at(take_byte(in) % 64);
        if (!key)
            continue;
        if (strncmp(key->name, "sizes.", 6) == 0)
            (void)snprintf(texts[i][0], LONGEST_TEXT, "sizes.%d%s",
                           take_byte(in) / 128 * (take_byte(in) % 18), key->name + 5);
        take_value(in, key, texts[i][1]);
        settings[i] = (softrs_setting){texts[i][0][0] ? texts[i][0] : key->name, texts[i][1]};
    }
    softrs_link *link, *again;
    softrs_error error = {""};
    REQUIRE(!softrs_link_from_settings(settings, count, &link, &error) ||
            (!link && error.message[0]));
    if (!link)
        return NULL;
    const softrs_link_info *const info = softrs_link_describe(link);
    settings[0].value = "none";
    memcpy(settings + 1, info->settings, info->setting_count * sizeof *settings);
    REQUIRE(!softrs_link_from_settings(settings, 1 + info->setting_count, &again, NULL));
    const softrs_link_info *const same = softrs_link_describe(again);
    REQUIRE(same->setting_count == info->setting_count && same->max_payload == info->max_payload);
    for (size_t i = 0; i < info->setting_count; i++)
        REQUIRE(strcmp(same->settings[i].value, info->settings[i].value) == 0);
    softrs_link_destroy(again);
    return link;
}

/* Appends a frame of random bytes, after some `fill`. Returns its payload's length, or 0 if there
 * is none. */
static size_t send_frame(const station *s, input *in, bool fill, uint8_t *payload, float *soft,
                         size_t *count)
{
    const softrs_link_info *const info = softrs_link_describe(s->link);
    const size_t extra = take_byte(in), range = info->max_payload - info->min_payload;
    const size_t length = info->min_payload + (extra < 128 ? 0 : range * (extra - 128) / 127);
    const size_t zeros = fill ? length * take_byte(in) / 255 : 0;
    uint64_t random = 1 + take_byte(in);
    for (size_t i = 0; i < length && length <= MAX_PAYLOAD; i++)
        payload[i] = i < zeros ? 0 : (uint8_t)(next_random(&random) >> 56);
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
    size_t count = 0, length = send_frame(s, in, flags & 8, payload, soft, &count), flushed;
    for (int i = 0; count && i < (flags & 3); i++)
        damage(in, soft, &count);
    if (flags & 4)
        length = send_frame(s, in, flags & 8, payload, soft, &count);
    const uint8_t *bits;
    softrs_transmitter_finish(s->transmitter, &bits, &flushed);
    const bool found = receive(s, soft, count, 1 + 40U * take_byte(in), payload, length);
    /* A user's marker or code can be too weak to tell a frame from noise, and fill from a tone. */
    REQUIRE(found || !length || flags & 11 || flags >= 0xf0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static station kept[2][KEPT];
    input in = {data, size, 0};
    const uint8_t flags = take_byte(&in);
    if (flags < 0xf0) {
        const int index = take_byte(&in) % KEPT;
        const bool soft = flags >= 0xd0;
        station *const s = &kept[soft][index];
        softrs_link_options options = kept_links[index];
        options.size = sizeof options;
        if (!s->link) {
            REQUIRE(!softrs_link_create(&options, &s->link, NULL));
            open_station(s, soft);
        }
        run_case(s, &in, flags);
        return 0;
    }
    const bool soft = take_byte(&in) >= 0xe0;
    station s = {take_link(&in), NULL, NULL};
    if (s.link) {
        open_station(&s, soft);
        /* The long interleaver takes millions of values to pass a frame. */
        bool is_quick = true;
        for (size_t i = 0; i < softrs_link_describe(s.link)->setting_count; i++)
            is_quick &= strcmp(softrs_link_describe(s.link)->settings[i].value, "meteor") != 0;
        if (is_quick && !softrs_link_describe(s.link)->transport_stream)
            run_case(&s, &in, flags);
    }
    softrs_receiver_destroy(s.receiver);
    softrs_transmitter_destroy(s.transmitter);
    softrs_link_destroy(s.link);
    return 0;
}
