/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Sends a frame through an inner code and Gaussian noise, and receives it at its known place. */
#pragma once

#include "inner/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    G3RUH = 1 | 1 << 12 | 1 << 17,
    MOST_BYTES = 32 * 255,
    MOST_LEAD = 32,
    MOST_STEPS = MOST_LEAD + 8 * MOST_BYTES + MAX_TAIL
};

typedef struct test_link {
    bool convolutional;
    uint32_t taps;
    int lead, tail;
} test_link;

typedef struct test_frame {
    coded_frame in;
    int steps, count; /* of inner bits, and of channel values */
    uint8_t sent[MOST_BYTES], mask[MOST_BYTES], bytes[MOST_BYTES], first_pass[MOST_BYTES];
    softrs_result words[SOFTRS_MAX_INTERLEAVE];
    uint8_t inner[MOST_STEPS];
    float values[2 * MOST_STEPS];
    int8_t pairs[2 * MOST_STEPS];
    uint64_t decisions[MOST_STEPS];
} test_frame;

static inline double next_gaussian(uint64_t *random)
{
    const double u = ((double)(next_random(random) >> 11) + 1) * 0x1p-53;
    return sqrt(-2 * log(u)) * cos((double)(next_random(random) >> 11) * 0x1p-52 * acos(-1));
}

/* The XOR of the inner bits that the taps pick, back from step t. Zeros come before the first. */
static inline int tapped(const test_frame *f, int t, uint32_t taps)
{
    int bit = 0;
    for (; taps; taps &= taps - 1)
        bit ^= __builtin_ctz(taps) <= t && f->inner[t - __builtin_ctz(taps)];
    return bit;
}

/* A random frame of the decoder's length. Its bytes are any at all unless `encoded`. */
static inline void draw_frame(test_frame *f, const softrs_code *full, const softrs_decoder *d,
                              bool encoded, uint64_t *random)
{
    const softrs_code *const code = decoder_code(d);
    f->in.bytes = code->n * code->interleave;
    for (int j = 0; j < f->in.bytes; j++) {
        f->sent[j] = (uint8_t)(next_random(random) >> 56);
        f->mask[j] = (uint8_t)(next_random(random) >> 56);
    }
    if (encoded &&
        softrs_encode(full, f->sent, (size_t)code->k * (size_t)code->interleave, f->sent, NULL))
        abort();
}

static inline void send_frame(test_frame *f, const softrs_code *code, const test_link *link,
                              double sigma, uint64_t *random)
{
    const int bits = 8 * f->in.bytes;
    f->in = (coded_frame){.pairs = link->convolutional ? f->pairs : NULL,
                          .tail = link->tail,
                          .values = link->convolutional ? NULL : f->values,
                          .lead = link->lead,
                          .taps = link->taps,
                          .bytes = f->in.bytes,
                          .mask = f->mask};
    f->steps = link->lead + bits + link->tail;
    f->count = 0;
    for (int t = 0, i = -link->lead; t < f->steps; t++, i++) {
        if (i < 0 || i >= bits)
            f->inner[t] = i < 0 && next_random(random) >> 63;
        else
            f->inner[t] =
                (uint8_t)(((f->sent[i / 8] ^ f->mask[i / 8]) >> symbol_bit(code, i % 8) & 1) ^
                          tapped(f, t, link->taps - 1));
        f->values[f->count++] = (float)(2 * tapped(f, t, link->convolutional ? G1_TAPS : 1) - 1);
        if (link->convolutional)
            f->values[f->count++] = (float)(2 * tapped(f, t, G2_TAPS) - 1);
    }
    for (int i = 0; sigma > 0 && i < f->count; i++)
        f->values[i] += (float)(sigma * next_gaussian(random));
}

static inline void run_viterbi_on(test_frame *f, const softrs_code *code)
{
    int16_t metrics[STATES];
    for (int s = 0; s < STATES; s++)
        metrics[s] = s ? BARRED : 0;
    code->run.trellis.quantise(f->pairs, f->values, TYPICAL_PAIR_LEVEL, f->count);
    code->run.trellis.viterbi(f->pairs, f->steps, metrics, f->decisions);
    int state = 0;
    for (int s = 0; s < STATES && !f->in.tail; s++)
        state = metrics[s] > metrics[state] ? s : state;
    for (int t = f->steps - 1; t >= 0; t--) {
        f->inner[t] = state & 1;
        state = state >> 1 | (int)(f->decisions[t] >> decision_bit(state) & 1) << 5;
    }
}

static inline bool all_words_ok(const test_frame *f, const softrs_code *code)
{
    bool ok = true;
    for (int word = 0; word < code->interleave; word++)
        ok &= f->words[word].ok;
    return ok;
}

/* The classic receiver. */
static inline bool receive_hard(test_frame *f, softrs_decoder *d)
{
    const softrs_code *const code = decoder_code(d);
    if (f->in.pairs)
        run_viterbi_on(f, code);
    for (int t = 0; !f->in.pairs && t < f->steps; t++)
        f->inner[t] = f->values[t] > 0;
    memcpy(f->bytes, f->mask, (size_t)f->in.bytes);
    for (int i = 0; i < 8 * f->in.bytes; i++)
        f->bytes[i / 8] ^=
            (uint8_t)(tapped(f, f->in.lead + i, f->in.taps) << symbol_bit(code, i % 8));
    memcpy(f->first_pass, f->bytes, (size_t)f->in.bytes);
    for (int word = 0; word < code->interleave; word++)
        f->words[word] = decode_hard_word(d, f->bytes, word);
    return all_words_ok(f, code);
}
