/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "snr.h"

/* The fewest blocks to each side in BPSK's window. So short a window costs 0.04 dB. */
enum { LEAST_BPSK_REACH = 8 };

/* The most blocks ahead in BPSK's window, as they delay its frames. */
enum { MOST_BPSK_AHEAD = 12 };

/*
 * The most blocks to each side. QPSK always takes them, as it shows its signal only in a fourth
 * moment, while BPSK has an axis of noise alone.
 */
enum { LONGEST_REACH = 48 };

/* Seconds that a fade is taken to last. Within those bounds, BPSK's window reaches so far. */
static const double FADE_SECONDS = 0.12;

/* Signal and noise are each taken to be at least this share of an axis's power. */
static const float LEAST_SHARE = 0.02F;

/* A block counts as having a signal if that is over this share of an axis's power. */
static const float SIGNAL_SHARE = 0.3F;

/*
 * A BPSK burst is starting if a shorter window raises the ratio of the two axes' powers by this
 * factor. A steady signal seldom does that.
 */
static const float RISE = 1.15F;

/* Blocks that the shorter window reaches back. */
enum { NEAR_BACK = 6 };

typedef struct moments {
    float real, imaginary, fourth;
} moments;

bool snr_estimator_init(snr_estimator *e, arena *mem, psk_kind kind, double baud)
{
    const double fade = fmin(FADE_SECONDS * baud / BLOCK_SYMBOLS, LONGEST_REACH);
    const int back = kind == BPSK ? max_int((int)fade, LEAST_BPSK_REACH) : LONGEST_REACH;
    *e = (snr_estimator){kind, back, kind == BPSK ? min_int(back, MOST_BPSK_AHEAD) : back, {0}};
    return tape_init(&e->moments, mem, sizeof(moments), e->back + e->ahead + 1);
}

static moments moments_of(const iq *symbols)
{
    moments m = {0, 0, 0};
    for (int k = 0; k < BLOCK_SYMBOLS; k++) {
        const float real = symbols[k].re * symbols[k].re, imaginary = symbols[k].im * symbols[k].im;
        m.real += real;
        m.imaginary += imaginary;
        m.fourth += real * real + imaginary * imaginary;
    }
    return m;
}

static moments mean_around(const moments *middle, int back, int ahead)
{
    moments m = {0, 0, 0};
    float count = FLT_MIN;
    for (int i = -back; i <= ahead; i++) {
        const float share = middle[i].real > 0 ? triangle(i, back, ahead) : 0;
        m = (moments){m.real + share * middle[i].real, m.imaginary + share * middle[i].imaginary,
                      m.fourth + share * middle[i].fourth};
        count += share * BLOCK_SYMBOLS;
    }
    return (moments){m.real / count, m.imaginary / count, m.fourth / count};
}

/* At the start of a BPSK burst it takes the shorter window, to leave out the noise before. */
static moments mean_at(const snr_estimator *e, const moments *middle)
{
    const moments wide = mean_around(middle, e->back, e->ahead);
    if (e->kind != BPSK)
        return wide;
    const moments near = mean_around(middle, min_int(e->back, NEAR_BACK), e->ahead);
    return near.real * wide.imaginary > RISE * wide.real * near.imaginary ? near : wide;
}

bool estimate_snr(snr_estimator *e, const tape *symbols, int64_t block, block_snr *found)
{
    while (e->moments.end <= block + e->ahead) {
        if ((e->moments.end + 1) * BLOCK_SYMBOLS > symbols->end)
            return false;
        const moments next = moments_of(tape_at(symbols, e->moments.end * BLOCK_SYMBOLS));
        *(moments *)tape_extend(&e->moments, 1) = next;
    }
    const moments m = mean_at(e, tape_at(&e->moments, block));
    const float power = e->kind == BPSK ? m.real : (m.real + m.imaginary) / 2;
    const float measured = e->kind == BPSK ? m.real - m.imaginary
                                           : sqrtf(larger(3 * power * power - m.fourth / 2, 0) / 2);
    const float signal = larger(measured, LEAST_SHARE * power),
                noise = larger(power - signal, LEAST_SHARE * power);
    *found = (block_snr){isnormal(noise) ? 2 * sqrtf(signal) / noise : 0,
                         signal > SIGNAL_SHARE * power,
                         {1, sqrtf(signal), e->kind == BPSK ? m.imaginary : noise}};
    return true;
}
