/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The demodulator of AFSK. Its audio is FSK already, once the middle tone is moved to zero. */
#include "discriminator.h"
#include "trellis.h"
#include "tuner/tuner.h"

#include <string.h>

/* Of the FM carrier, in hertz, as is usual in a channel of 12.5 kHz. */
static const double DEVIATION = 3000;

/*
 * In halves of Carson's bandwidth. A carrier with no audio is passed on for this many of their
 * cycles.
 */
static const double CHANNEL_CUTOFF = 1;
enum { HANG = 512 };

/* Above this share of its mean power, the carrier is limited. */
static const float LIMITED = 1;

/* Audio of this many times its mean size is halved. */
static const float CLICK = 1.9F;

static const double SAMPLES_A_CYCLE = 2.4; /* of the highest tone */

/* The indices that fit SPS samples a symbol, and that leave a signal to find. */
static const double LOWEST_INDEX = 0.2, HIGHEST_INDEX = 2.5;

typedef struct afsk {
    demodulator base;
    bool is_iq;
    double half_width; /* of the FM signal by Carson's rule: the tuner's unit of frequency */
    tuner tuner;
    tape centres;  /* the tuner's, for each of its blocks */
    int64_t heard; /* blocks of audio, at SPS samples a unit */
    int64_t reported[MAX_BRANCHES];
    converter input; /* of audio, to the rate that the tuner gives */
    converter audio;
    baseband signal;
    trellis trellis;
    discriminator discriminator;
} afsk;

static void take_audio(afsk *d, const float *audio)
{
    convert(&d->audio, audio, BLOCK_SAMPLES);
    while (d->signal.samples.end + BLOCK_SAMPLES <= d->audio.out.end) {
        const iq *const from = tape_at(&d->audio.out, d->signal.samples.end);
        memcpy(tape_extend(&d->signal.samples, BLOCK_SAMPLES), from, BLOCK_SAMPLES * sizeof *from);
        finish_block(&d->signal, (baseband_note){0, true});
    }
    run_trellis(&d->trellis, &d->signal);
    discriminate_baseband(&d->discriminator, &d->signal);
}

/* A discriminator with no limiter, which makes no clicks where the carrier is weak. */
static void hear_block(afsk *d)
{
    const iq *const samples = block_at(&d->tuner.out, d->heard);
    iq turns[BLOCK_SAMPLES];
    float audio[BLOCK_SAMPLES];
    for (int n = 0; n < BLOCK_SAMPLES; n++)
        turns[n] = times(samples[n], conjugate(samples[n - 1]));
    d->tuner.run->angles(turns, BLOCK_SAMPLES, audio);
    for (int n = 0; n < BLOCK_SAMPLES; n++)
        audio[n] *= smaller(sqrtf(power_of(turns[n])), LIMITED);
    *(float *)tape_extend(&d->centres, 1) =
        (float)note_at(&d->tuner.out, d->heard++).centre * CENTRE_UNIT;
    take_audio(d, audio);
}

/* A limiter's clicks are short, and far louder than the tones. Each is turned down. */
static void declick(afsk *d)
{
    const float *const in = tape_at(&d->input.out, d->heard++ * BLOCK_SAMPLES);
    float audio[BLOCK_SAMPLES], size = 0;
    for (int n = -BLOCK_SAMPLES; n < 2 * BLOCK_SAMPLES; n++)
        size += fabsf(in[n]) / (3 * BLOCK_SAMPLES);
    const float scale = size > 0 ? 1 / (CLICK * size) : 0;
    for (int n = 0; n < BLOCK_SAMPLES; n++) {
        const float before = in[n - 1] * scale, now = in[n] * scale, after = in[n + 1] * scale;
        const float power = (before * before + 2 * now * now + after * after) / 4;
        audio[n] = in[n] / (1 + power * power);
    }
    take_audio(d, audio);
}

/* The trellis follows the tones, but what users want to know is the carrier. */
static void report_carrier(afsk *d)
{
    for (int i = 0; i < d->base.branch_count; i++)
        for (const tape *notes = &d->base.branches[i]->notes; d->reported[i] < notes->end;
             d->reported[i]++) {
            soft_note *const note = tape_at(notes, d->reported[i]);
            const int64_t block = (int64_t)fmax(note->time * d->half_width / BLOCK_SYMBOLS,
                                                (double)(d->heard - d->centres.kept));
            note->frequency =
                d->is_iq ? *(const float *)tape_at(&d->centres, block) * (float)d->half_width : 0;
        }
}

static void demodulate(demodulator *self, float *chunk)
{
    afsk *const d = (afsk *)self;
    if (d->is_iq) {
        tune(&d->tuner, chunk);
        while (d->heard < d->tuner.out.notes.end)
            hear_block(d);
    } else {
        convert(&d->input, chunk, self->chunk_size);
        while ((d->heard + 2) * BLOCK_SAMPLES <= d->input.out.end)
            declick(d);
    }
    report_carrier(d);
}

static bool open_input(afsk *d, workshop *w, const signal_plan *plan, double half_width,
                       int chunk_size)
{
    d->is_iq = plan->is_iq;
    d->half_width = half_width / plan->baud;
    if (plan->is_iq)
        return tuner_init(&d->tuner, w, plan,
                          (tuning){half_width, CHANNEL_CUTOFF, HANG, chunk_size}) &&
               tape_init(&d->centres, w, sizeof(float), (int64_t)ceil(KEPT_BLOCKS * d->half_width));
    return converter_init(&d->input, w,
                          (conversion){1, 1, 0, plan->sample_rate / (SPS * half_width), 0,
                                       chunk_size, (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES});
}

static demodulator *make(workshop *w, const signal_plan *plan, double half_width, double index)
{
    const double middle = (plan->tones[0] + plan->tones[1]) / 2;
    const double rate = SPS * half_width;
    const int chunk_size = chunk_size_at(plan->sample_rate / fmax(half_width, plan->baud));
    /* With the tone for 1 below the other, it is the mirror image that is moved to zero. */
    const conversion wanted = {1,
                               2,
                               (plan->tones[1] > plan->tones[0] ? middle : -middle) / rate,
                               rate / (SPS * plan->baud),
                               middle / rate,
                               BLOCK_SAMPLES,
                               (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES};
    afsk *const d = take_memory(w, 1, sizeof *d);
    if (!d || !open_input(d, w, plan, half_width, chunk_size) ||
        !converter_init(&d->audio, w, wanted) || !baseband_init(&d->signal, w) ||
        !trellis_init(&d->trellis, w, ladder_around(index), true) ||
        !discriminator_init(&d->discriminator, w))
        return NULL;
    d->base = (demodulator){demodulate, chunk_size, 0, {0}};
    add_branch(&d->base, &d->trellis.fine.out[LONG_MEMORY]);
    add_branch(&d->base, &d->trellis.fine.out[SHORT_MEMORY]);
    add_branch(&d->base, &d->discriminator.out);
    return &d->base;
}

softrs_status make_afsk_demodulator(workshop *w, const signal_plan *plan, demodulator **made,
                                    softrs_error *error)
{
    const double lowest = fmin(plan->tones[0], plan->tones[1]),
                 highest = fmax(plan->tones[0], plan->tones[1]);
    const double index = (highest - lowest) / plan->baud, half_width = DEVIATION + highest;
    if (!(index >= LOWEST_INDEX && index <= HIGHEST_INDEX && lowest >= plan->baud / 4))
        return REFUSE(error, SOFTRS_INVALID,
                      "tones of %g and %g Hz do not suit AFSK at %.10g baud; they must be %g to %g "
                      "Hz apart, and over %g Hz",
                      plan->tones[0], plan->tones[1], plan->baud, LOWEST_INDEX * plan->baud,
                      HIGHEST_INDEX * plan->baud, plan->baud / 4);
    const double least = plan->is_iq ? 2 * half_width : SAMPLES_A_CYCLE * highest;
    if (plan->sample_rate < least)
        return REFUSE(error, SOFTRS_INVALID,
                      "sample_rate = %.10g is too low for AFSK with a tone of %g Hz, which needs "
                      "%.10g or more",
                      plan->sample_rate, highest, least);
    *made = make(w, plan, half_width, index);
    return SOFTRS_OK;
}
