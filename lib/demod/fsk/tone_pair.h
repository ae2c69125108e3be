/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Demodulates AFSK's audio as FSK, which it is once the middle of its two tones is moved to zero.
 */
#pragma once

#include "front/converter.h"
#include "trellis.h"

typedef struct tone_pair {
    int oversampling; /* of the discriminator's input */
    converter audio;
    resampler channel_filter;
    tape filtered;
    discriminator discriminator;
    bool has_trellis;
    baseband signal;
    trellis trellis;
} tone_pair;

/* The audio will have `rate` samples a second. */
bool tone_pair_init(tone_pair *p, arena *mem, const signal_plan *plan, double rate,
                    bool wants_trellis);

/* Takes BLOCK_SAMPLES of audio. */
void demodulate_tones(tone_pair *p, const float *audio);

void add_tone_streams(demodulator *d, tone_pair *p, int track);

static inline double index_of_tones(const signal_plan *plan)
{
    return fabs(plan->tones[1] - plan->tones[0]) / plan->baud;
}

/*
 * Hertz midway between the tones. It is negative if the tone for 1 is the lower, so that the mirror
 * image is moved to zero, in which 1 is the higher.
 */
static inline double middle_tone(const signal_plan *plan)
{
    return copysign((plan->tones[0] + plan->tones[1]) / 2, plan->tones[1] - plan->tones[0]);
}
