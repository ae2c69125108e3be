/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The demodulators of AFSK: from an FM signal in IQ, from an FM receiver's audio, and from SSB. */
#include "common/waveform.h"
#include "fsk.h"
#include "tone_pair.h"
#include "tuner/tuner.h"

/* The fewest samples of audio that are accepted for a cycle of the higher tone. */
static const double SAMPLES_A_CYCLE = 2.4;

/*
 * The range of the tones' distance, in baud rates. Nearer tones leave no signal to find, and
 * further ones do not fit the discriminator's blocks.
 */
static const double LOWEST_INDEX = 0.2, HIGHEST_INDEX = 100;

/* Half the FM signal's width by Carson's rule, in hertz. Audio has SPS samples a cycle of it. */
static double half_width_of(const signal_plan *plan)
{
    return AFSK_DEVIATION + higher_tone(plan->tones);
}

static int chunk_size_of(const signal_plan *plan)
{
    return chunk_size_at(plan->sample_rate / fmax(half_width_of(plan), plan->baud));
}

/* ---- From IQ. The tuner's unit of frequency is the half width. ---- */

/* For how long a carrier with no audio keeps its track, in cycles of the half width. */
enum { LONGEST_PAUSE = 512 };

typedef struct fm_receiver {
    channel_filter channel;
    iq last;       /* the previous sample */
    tape carriers; /* the carrier's frequency in each block of audio */
    tone_pair tones;
} fm_receiver;

typedef struct from_fm {
    demodulator base;
    double half_width; /* in baud rates */
    tuner tuner;
    fm_receiver tracked[TRACKS], plain;
    int64_t reported[MAX_STREAMS]; /* for each stream, notes that have the carrier's frequency */
} from_fm;

/*
 * An FM discriminator that limits only above the mean power, and so makes no clicks in weak
 * moments. Returns the carrier's frequency.
 */
static float detect_fm(const signal_kernels *kernels, const iq *samples, iq before, float power,
                       float *audio)
{
    iq steps[BLOCK_SAMPLES];
    find_phase_steps(samples, before, steps);
    kernels->angles(steps, BLOCK_SAMPLES, audio);
    for (int n = 0; n < BLOCK_SAMPLES; n++)
        audio[n] *= smaller(sqrtf(power_of(scaled(steps[n], 1 / power))), 1);
    iq sum = {0, 0};
    for (int n = 0; n < BLOCK_SAMPLES; n++)
        sum = plus(sum, steps[n]);
    return SPS * (float)turns_of(sum);
}

static void demodulate_hop(fm_receiver *r, const signal_kernels *kernels, bool active)
{
    for (ptrdiff_t i = 0; i < HOP_BLOCKS; i++) {
        const iq *const samples = r->channel.out + i * BLOCK_SAMPLES;
        const float power = active ? mean_power(samples, BLOCK_SAMPLES) : 0;
        float audio[BLOCK_SAMPLES] = {0};
        const float offset =
            isnormal(power) ? detect_fm(kernels, samples, r->last, power, audio) : 0;
        r->last = samples[BLOCK_SAMPLES - 1];
        *(float *)tape_extend(&r->carriers, 1) = (float)r->channel.centre * CENTRE_UNIT + offset;
        demodulate_tones(&r->tones, audio);
    }
}

/* Puts the FM carrier's frequency in the new notes, where the detectors wrote that of the tones. */
static void report_carrier(from_fm *d)
{
    for (int i = 0; i < d->base.stream_count; i++) {
        const soft_stream *const s = d->base.streams[i];
        const tape *const carriers =
            &(s->track == EVERY_TRACK ? &d->plain : &d->tracked[s->track])->carriers;
        for (; d->reported[i] < s->notes.end; d->reported[i]++) {
            soft_note *const note = tape_at(&s->notes, d->reported[i]);
            const int64_t block =
                (int64_t)fmax((note->time - s->skipped) * d->half_width / BLOCK_SYMBOLS,
                              (double)(carriers->end - carriers->kept));
            note->frequency = *(const float *)tape_at(carriers, block) * (float)d->half_width;
        }
    }
}

static void demodulate_fm(demodulator *self, float *chunk, int count)
{
    from_fm *const d = (from_fm *)self;
    const signal_kernels *const kernels = d->tuner.spectra.kernels;
    feed_tuner(&d->tuner, chunk, count);
    while (next_hop(&d->tuner)) {
        for (int i = 0; i < TRACKS; i++) {
            const track_setting *const setting = &d->tuner.settings[i];
            if (setting->active)
                filter_track(&d->tuner, setting, 1, &d->tracked[i].channel);
            if (setting->awake)
                demodulate_hop(&d->tracked[i], kernels, setting->active);
            pass_time(self, i, setting->awake, HOP_SYMBOLS / d->half_width);
        }
        filter_plainly(&d->tuner, &d->plain.channel);
        demodulate_hop(&d->plain, kernels, true);
        report_carrier(d);
    }
}

static bool add_fm_receiver(from_fm *d, arena *mem, const signal_plan *plan, int track)
{
    fm_receiver *const r = track == EVERY_TRACK ? &d->plain : &d->tracked[track];
    if (!channel_filter_init(&r->channel, mem, &d->tuner.bank) ||
        !tape_init(&r->carriers, mem, sizeof(float), (int64_t)ceil(KEPT_BLOCKS * d->half_width)) ||
        !tone_pair_init(&r->tones, mem, plan, SPS * half_width_of(plan), track != EVERY_TRACK))
        return false;
    add_tone_streams(&d->base, &r->tones, track);
    return true;
}

static demodulator *make_for_fm(arena *mem, const signal_plan *plan)
{
    from_fm *const d = arena_alloc(mem, 1, sizeof *d);
    if (!d)
        return NULL;
    d->base = (demodulator){demodulate_fm, chunk_size_of(plan), .hertz_a_unit = plan->baud};
    d->half_width = half_width_of(plan) / plan->baud;
    const double frame = symbols_of_longest_frame(plan);
    const tuner_plan wanted = {.baud = half_width_of(plan),
                               .range = SEARCH_HERTZ / half_width_of(plan),
                               .deviation = AFSK_DEVIATION / half_width_of(plan),
                               .plain_cutoff = 1,
                               .frame = (int)(frame * d->half_width),
                               .longest_tone = LONGEST_PAUSE,
                               .most_bias = AFSK_DEVIATION / half_width_of(plan),
                               .delay = (int)(LONGEST_DELAY * d->half_width),
                               .chunk_size = d->base.chunk_size};
    bool made = tuner_init(&d->tuner, mem, plan, wanted);
    for (int i = 0; i < TRACKS; i++)
        made = made && add_fm_receiver(d, mem, plan, i);
    return made && add_fm_receiver(d, mem, plan, EVERY_TRACK) ? &d->base : NULL;
}

/* ---- From an FM receiver's audio ---- */

/* The declicker halves audio of this many times the mean size, and cuts louder audio further. */
static const float CLICK = 1.9F;

typedef struct from_tones {
    demodulator base;
    converter input;
    int64_t blocks; /* of `input` that have been demodulated */
    tone_pair tones;
} from_tones;

/*
 * Attenuates an FM limiter's clicks, which are short and far louder than the tones. The mean is
 * removed first: it comes from mistuning, and after de-emphasis it can outweigh the tones.
 */
static void declick(const float *in, float *out)
{
    const float mean = mean_of(in - BLOCK_SAMPLES, 3 * BLOCK_SAMPLES);
    float size = 0;
    for (int n = -BLOCK_SAMPLES; n < 2 * BLOCK_SAMPLES; n++)
        size += fabsf(in[n] - mean) / (3 * BLOCK_SAMPLES);
    const float scale = size > 0 ? 1 / (CLICK * size) : 0;
    for (int n = 0; n < BLOCK_SAMPLES; n++) {
        const float before = (in[n - 1] - mean) * scale, now = (in[n] - mean) * scale,
                    after = (in[n + 1] - mean) * scale;
        const float power = (before * before + 2 * now * now + after * after) / 4;
        out[n] = (in[n] - mean) / (1 + power * power);
    }
}

static void demodulate_audio(demodulator *self, float *chunk, int count)
{
    from_tones *const d = (from_tones *)self;
    convert(&d->input, chunk, count);
    for (; (d->blocks + 2) * BLOCK_SAMPLES <= d->input.out.end; d->blocks++) {
        float audio[BLOCK_SAMPLES];
        declick(tape_at(&d->input.out, d->blocks * BLOCK_SAMPLES), audio);
        demodulate_tones(&d->tones, audio);
    }
}

static demodulator *make_for_audio(arena *mem, const signal_plan *plan)
{
    const double rate = SPS * half_width_of(plan);
    from_tones *const d = arena_alloc(mem, 1, sizeof *d);
    if (!d || !tone_pair_init(&d->tones, mem, plan, rate, true) ||
        !converter_init(&d->input, mem,
                        (converter_plan){1, 1, 0, plan->sample_rate / rate, 0, chunk_size_of(plan),
                                         (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES}))
        return NULL;
    d->base = (demodulator){demodulate_audio, chunk_size_of(plan), .hertz_a_unit = 0};
    add_tone_streams(&d->base, &d->tones, 0);
    return &d->base;
}

/* ---- From an SSB receiver's audio ---- */

/* Up to this baud rate AFSK is mostly heard in SSB, where the tuning moves both tones. */
static const double FASTEST_IN_SSB = 600;

static demodulator *make_for_ssb(arena *mem, const signal_plan *plan)
{
    const double index = index_of_tones(plan), middle = middle_tone(plan);
    tuning_log *const fixed = arena_alloc(mem, 1, sizeof *fixed);
    if (!fixed)
        return NULL;
    fixed->now = (tuning){middle, INFINITY};
    signal_plan as_fsk = *plan;
    as_fsk.frequency = middle;
    as_fsk.tunings = fixed;
    const double cutoff = carson_cutoff(index / 2) * plan->baud,
                 range = fmax(fabs(middle) - cutoff, 0);
    demodulator *const made = make_for_iq(mem, &as_fsk, (fsk_signal){index, true, range, cutoff});
    if (made)
        made->hertz_a_unit = copysign(plan->baud, middle);
    return made;
}

softrs_status make_afsk_demodulator(arena *mem, const signal_plan *plan, demodulator **made,
                                    softrs_error *error)
{
    const double lowest = fmin(plan->tones[0], plan->tones[1]), highest = higher_tone(plan->tones),
                 index = index_of_tones(plan);
    if (!(index >= LOWEST_INDEX && index <= HIGHEST_INDEX && lowest >= plan->baud / 4))
        return REFUSE(error, SOFTRS_INVALID,
                      "tones of %g and %g Hz do not suit AFSK at %.10g baud; they must be %g to %g "
                      "Hz apart, and over %g Hz",
                      plan->tones[0], plan->tones[1], plan->baud, LOWEST_INDEX * plan->baud,
                      HIGHEST_INDEX * plan->baud, plan->baud / 4);
    const double least = plan->is_iq ? 2 * half_width_of(plan) : SAMPLES_A_CYCLE * highest;
    if (plan->sample_rate < least)
        return REFUSE(error, SOFTRS_INVALID,
                      "sample_rate = %.10g is too low for AFSK with a tone of %g Hz, which needs "
                      "%.10g or more",
                      plan->sample_rate, highest, least);
    *made = plan->is_iq                    ? make_for_fm(mem, plan)
            : plan->baud <= FASTEST_IN_SSB ? make_for_ssb(mem, plan)
                                           : make_for_audio(mem, plan);
    return SOFTRS_OK;
}
