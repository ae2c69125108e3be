/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Any points give finite LLRs; and any soft bits give whole frames, and a delay within a frame. */
#include "input.h"

#include <softrs/constellation.h>
#include <softrs/sync.h>

enum { MOST_VALUES = 6000, MOST_POINTS = MOST_VALUES / 2 };

static float values[MOST_VALUES], gains[MOST_VALUES], llrs[8 * MOST_POINTS];

static void demap(input *in)
{
    const size_t bits = take_byte(in) % 8 + 1, count = (size_t)take_byte(in) * MOST_POINTS / 255;
    const float scale = take_float(in), noise = take_float(in);
    for (size_t i = 0; i < (size_t)2 << bits; i++)
        values[i] = scale * (float)(i * i % 521);
    softrs_constellation *constellation;
    if (softrs_constellation_create(values, (size_t)1 << bits, &constellation, NULL))
        return;
    const bool fades = take_byte(in) & 1;
    for (size_t i = 0; i < 2 * count; i++) {
        values[i] = take_float(in) * take_float(in);
        gains[i] = take_float(in);
    }
    if (!softrs_demap_points(constellation, values, fades ? gains : NULL, count, noise, llrs, NULL))
        for (size_t i = 0; i < count * bits; i++)
            REQUIRE(isfinite(llrs[i]));
    softrs_constellation_destroy(constellation);
}

/* Frames of zeros, which slip and turn as the input says. */
static size_t take_stream(input *in, const uint8_t *word, size_t word_bits, size_t frame_bits)
{
    size_t count = 0;
    for (int frames = take_byte(in) % 32; frames > 0; frames--) {
        const uint8_t fault = take_byte(in);
        const size_t length = word_bits + frame_bits + (fault & 1 ? fault / 4 % 16 : 8) - 8;
        for (size_t i = 0; i < length && count < MOST_VALUES; i++)
            values[count++] = (fault & 128 ? take_float(in) : 1) * (fault & 2 ? -1.0F : 1.0F) *
                              (i < word_bits && word[i] ? 1.0F : -1.0F);
    }
    return count;
}

static void find_frames(input *in, const softrs_code *code, size_t frame_bits)
{
    const char *const sync_word = take_byte(in) & 1 ? "eb90" : "1acffc1d";
    uint8_t word[SOFTRS_MAX_SYNC_BITS];
    size_t word_bits;
    softrs_frame_sync *sync;
    REQUIRE(!softrs_sync_bits(sync_word, word, &word_bits, NULL) &&
            !softrs_frame_sync_create(code, sync_word, &sync, NULL));
    const size_t count = take_stream(in, word, word_bits, frame_bits), step = take_byte(in) + 1;
    uint64_t offset;
    size_t taken;
    for (size_t at = 0; at < count; at += taken)
        if (softrs_find_frame(sync, values + at, count - at < step ? count - at : step, &taken,
                              &offset))
            REQUIRE(offset + word_bits + frame_bits <= at + taken);
    while (softrs_find_frame(sync, NULL, 0, &taken, &offset))
        REQUIRE(offset + word_bits + frame_bits <= count);
    softrs_frame_sync_destroy(sync);

    softrs_alignment found;
    REQUIRE(!softrs_find_alignment(code, values, count, &found, NULL));
    REQUIRE((size_t)abs(found.delay) <= frame_bits / 2 && found.evidence >= 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input in = {data, size, 0};
    softrs_code_options o = {.size = sizeof o, .fcr = 1, .n = take_byte(&in) % 16};
    o.k = take_byte(&in) % 16;
    const uint8_t shape = take_byte(&in);
    o.interleave = shape % 3;
    o.m = shape & 4 ? 9 + shape / 32 : 0;
    demap(&in);
    softrs_code *code;
    if (softrs_code_create(&o, &code, NULL))
        return 0;
    o = *softrs_code_describe(code);
    find_frames(&in, code, (size_t)o.n * (size_t)o.m * (size_t)o.interleave);
    softrs_code_destroy(code);
    return 0;
}
