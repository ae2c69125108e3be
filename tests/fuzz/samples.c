/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Any options and any samples, even those that are no numbers, reach no assertion and no bad
 * memory, in a receiver or a modulator.
 */
#include "input.h"

#include <softrs/demod.h>
#include <softrs/modulator.h>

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

/* Mostly 0, which is the default. */
static double take_setting(input *in, double scale)
{
    return take_byte(in) % 4 ? 0 : scale * take_float(in);
}

/* The status is of the samples so far, and a tuning holds unless it is refused. */
static void retune(input *in, softrs_sample_receiver *receiver, double rate)
{
    const softrs_sample_status before = *softrs_sample_receiver_status(receiver);
    REQUIRE(before.time >= 0 && before.level_db != INFINITY && !isinf(before.frequency_offset) &&
            !isinf(before.ebn0_db) &&
            (before.has_signal || (isnan(before.frequency_offset) && isnan(before.ebn0_db))));
    const double frequency = rate * (take_byte(in) - 128) / 250 + take_setting(in, rate);
    const bool is_refused =
        softrs_sample_receiver_tune(receiver, frequency, take_setting(in, rate / 8), NULL);
    REQUIRE(softrs_sample_receiver_status(receiver)->frequency ==
            (is_refused ? before.frequency : frequency));
}

/* However it is cut, a burst has the length that was foretold, and keeps to its amplitude. */
static void modulate(input in, const softrs_link *link, double rate, float *samples)
{
    softrs_modulator_options o = {sizeof o, .output = take_byte(&in) % 2 ? "audio" : "iq"};
    o.sample_rate = rate + take_setting(&in, rate);
    o.frequency = take_setting(&in, rate / 4);
    o.deviation = take_setting(&in, rate / 4);
    o.bt = take_setting(&in, 1);
    o.rolloff = take_setting(&in, 1);
    o.amplitude = take_setting(&in, 1);
    int *const parts[] = {&o.preamble, &o.tail, &o.ramp, &o.gap};
    for (int i = 0; i < 4; i++)
        *parts[i] = take_byte(&in) % 2 ? 0 : take_int(&in);
    softrs_modulator *modulator;
    if (softrs_modulator_create(link, &o, &modulator, NULL))
        return;
    const size_t width = o.output[0] == 'i' ? 2 : 1, count = take_byte(&in) % in.size;
    const uint64_t length = softrs_burst_length(modulator, count);
    const double most = 1.001 * softrs_modulator_describe(modulator)->options.amplitude;
    uint64_t total = 0;
    for (size_t at = 0, taken; total < MOST_SAMPLES; at += taken) {
        if (at == count)
            softrs_modulator_finish(modulator);
        const bool is_ending = softrs_modulator_busy(modulator);
        const size_t room = 1 + take_byte(&in);
        const size_t made =
            softrs_modulate(modulator, in.data + at, count - at, &taken, samples, room);
        REQUIRE(made <= room && taken <= count - at && (total += made) <= length);
        for (size_t i = 0; i < made * width; i++)
            REQUIRE(fabsf(samples[i]) <= most + 1e-44);
        if (is_ending && !softrs_modulator_busy(modulator)) {
            REQUIRE(total == length);
            break;
        }
    }
    softrs_modulator_destroy(modulator);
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
    modulate(in, link, rate, samples);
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
            const size_t count = MOST_SAMPLES - (size_t)take_byte(&in) * 128;
            const size_t width = flags & 4 ? 1 : 2;
            const size_t step = take_byte(&in) % 3 ? count : 1 + 16 * (size_t)take_byte(&in);
            for (size_t at = 0; at < count; at += step) {
                drain(receiver, samples + at * width, step < count - at ? step : count - at, width);
                if (take_byte(&in) % 2)
                    retune(&in, receiver, rate);
            }
            if (i == STRETCHES - 1 || take_byte(&in) > 240)
                softrs_sample_receiver_finish(receiver);
        }
        drain(receiver, samples, 0, 1);
        softrs_sample_receiver_destroy(receiver);
    }
    softrs_link_destroy(link);
    return 0;
}
