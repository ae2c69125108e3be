/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads values off a fuzzer's input, going round again when it runs out. */
#pragma once

#include "width.h"

#include <softrs/softrs.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

typedef struct input {
    const uint8_t *data;
    size_t size, at;
} input;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline uint8_t take_byte(input *in)
{
    return in->size ? in->data[in->at++ % in->size] : 0;
}

/* Mostly one byte; sometimes any 32 bits. */
static inline int take_int(input *in)
{
    uint32_t value = take_byte(in);
    for (int i = value == 0xfe ? 4 : 0; i > 0; i--)
        value = value << 8 | take_byte(in);
    return (int)value;
}

static inline float take_float(input *in)
{
    static const float odd[] = {0, NAN, INFINITY, -INFINITY, 1e-44F, -1e-44F, 3e38F, -3e38F};
    const uint8_t byte = take_byte(in);
    return byte >= 248 ? odd[byte - 248] : (float)(40 - byte % 64) / 32;
}

static inline softrs_decoder_options take_decoder_options(input *in)
{
    static const char *const names[] = {NULL, "hard", "gmd", "reduced", "wu", "gs", "kv", "none"};
    const uint8_t flags = take_byte(in);
    softrs_decoder_options o = {.size = sizeof o, .algorithm = names[flags % 8]};
    if (flags % 16 == 15) {
        o.algorithm = "graded";
        o.conditions = take_int(in);
    }
    o.effort = flags % 8 == 0 && flags & 8 ? "low" : NULL;
    o.max_false_accept = flags & 16 ? take_float(in) : 0;
    o.tau = flags & 32 ? take_int(in) : 0;
    o.L = flags & 64 ? take_int(in) : 0;
    o.multiplicity_sum = flags & 128 ? take_int(in) : 0;
    return o;
}

/* Soft bits for `count` symbols: the input, signed by the symbols' bits, so that some decode. */
static inline void take_soft_bits(input *in, const symbol_t *symbols, size_t count, int m,
                                  float *soft)
{
    for (size_t j = 0; j < count; j++)
        for (int bit = m - 1; bit >= 0; bit--)
            *soft++ = take_float(in) * (symbols[j] >> bit & 1 ? 1.0F : -1.0F);
}
