/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Any options and any samples, even those that are no numbers, reach no assertion and no bad
 * memory.
 */
#include "input.h"

#include <softrs/demod.h>

enum { MOST_SAMPLES = 1 << 15, STRETCHES = 6 };

static void drain(softrs_sample_receiver *receiver, const float *samples, size_t count,
                  size_t width)
{
    while (count || softrs_sample_receiver_busy(receiver)) {
        size_t taken;
        const softrs_sample_frame *const found =
            softrs_receive_samples(receiver, samples, count, &taken);
        REQUIRE(taken <= count &&
                (!found || isfinite(found->time + found->frequency_offset + found->ebn0_db)));
        samples += taken * width;
        count -= taken;
    }
}

/* The input's own bytes as floats, or a chirp of any size that is keyed at random. */
static void fill(input *in, const uint8_t *data, size_t size, float *samples)
{
    const int kind = take_byte(in) % 3, hold = 1 + take_byte(in) % 32;
    const float scale = ldexpf(1, take_byte(in) - 128), start = (float)take_byte(in) / 80,
                bend = (float)take_byte(in) * 1e-7F;
    for (size_t i = 0; i < 2 * (size_t)MOST_SAMPLES; i++) {
        const size_t n = i / 2;
        const float key = data[n / (size_t)hold % size] >> n / 999 % 8 & 1 ? scale : -scale;
        samples[i] = (kind == 1 ? key : scale) *
                     cosf((start + bend * (float)n) * (float)n + (float)(i % 2) * 1.57F);
        if (kind == 0)
            memcpy(samples + i, data + 4 * i % (size - 3), sizeof *samples);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const waveforms[] = {"fsk", "afsk", "psk", "dbpsk"};
    static const int bauds[] = {0, 1200, 9600, 300, 72000, 50, 4800};
    static float samples[2 * MOST_SAMPLES];
    input in = {data, size, 0};
    const softrs_link_options named = {sizeof named, softrs_link_name((size_t)take_byte(&in) % 29),
                                       .baud =
                                           bauds[take_byte(&in) % (sizeof bauds / sizeof *bauds)]};
    softrs_link *link;
    if (size < 8 || softrs_link_create(&named, &link, NULL))
        return 0;
    const int flags = take_byte(&in);
    const double rate =
        softrs_link_describe(link)->options.baud * (1.9 + pow(take_byte(&in) / 40.0, 3));
    const softrs_decoder_options decoder = {sizeof decoder, .effort = "low"};
    const softrs_receiver_options receiving = {sizeof receiving, &decoder, .max_load = 0.01};
    const softrs_sample_options options = {sizeof options,
                                           flags & 4 ? "audio" : "iq",
                                           rate,
                                           flags & 8 ? rate * (take_byte(&in) - 128) / 256 : 0,
                                           waveforms[flags & 3],
                                           .receiver = &receiving};
    softrs_sample_receiver *receiver;
    if (!softrs_sample_receiver_create(link, &options, &receiver, NULL)) {
        for (int i = 0; i < STRETCHES; i++) {
            fill(&in, data, size, samples);
            drain(receiver, samples, MOST_SAMPLES - (size_t)take_byte(&in) * 128,
                  flags & 4 ? 1 : 2);
            if (i == STRETCHES - 1 || take_byte(&in) > 240)
                softrs_sample_receiver_finish(receiver);
        }
        drain(receiver, samples, 0, 1);
        softrs_sample_receiver_destroy(receiver);
    }
    softrs_link_destroy(link);
    return 0;
}
