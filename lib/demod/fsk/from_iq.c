/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulator of FSK, GFSK and GMSK from IQ: a trellis and a discriminator for each of the
 * tuner's tracks, and a discriminator on its plain channel, which is the classic receiver.
 */
#include "fsk.h"

#include "discriminator.h"
#include "trellis.h"
#include "tuner/tuner.h"

/* Modulation indices of 0.5, 0.7, 1, 1.4 and 2, each of which is refined by up to a fifth. */
static const index_grid ANY_INDEX = {0.5F, 5, {0, 9, 18, 26, 35}, 5};

typedef struct track_demodulator {
    channel_filter for_trellis, for_discriminator;
    baseband signal;
    trellis trellis;
    discriminator discriminator;
} track_demodulator;

typedef struct from_iq {
    demodulator base;
    tuner tuner;
    track_demodulator tracks[TRACKS];
    channel_filter plain;
    discriminator classic;
} from_iq;

static void discriminate_hop(discriminator *d, const channel_filter *c, bool active)
{
    for (ptrdiff_t i = 0; i < HOP_BLOCKS; i++)
        discriminate_block(d, active ? c->out + i * BLOCK_SAMPLES * c->oversampling : NULL,
                           c->oversampling, (float)c->centre * CENTRE_UNIT);
}

static void demodulate_track(track_demodulator *track, const tuner *t, const track_setting *setting)
{
    const bool suits_trellis = setting->active && setting->deviation <= WIDEST_FOR_TRELLIS;
    if (suits_trellis)
        filter_track(t, setting, NARROW_CUTOFF, &track->for_trellis);
    for (ptrdiff_t i = 0; i < HOP_BLOCKS; i++)
        add_baseband_block(&track->signal, track->for_trellis.out + i * BLOCK_SAMPLES,
                           (baseband_note){setting->centre, suits_trellis});
    run_trellis(&track->trellis, &track->signal);
    if (setting->active)
        filter_track(t, setting, (float)carson_cutoff(fmax(setting->deviation, t->plan.deviation)),
                     &track->for_discriminator);
    discriminate_hop(&track->discriminator, &track->for_discriminator, setting->active);
}

static void demodulate(demodulator *self, float *chunk, int count)
{
    from_iq *const d = (from_iq *)self;
    feed_tuner(&d->tuner, chunk, count);
    while (next_hop(&d->tuner)) {
        for (int i = 0; i < TRACKS; i++) {
            if (d->tuner.settings[i].awake)
                demodulate_track(&d->tracks[i], &d->tuner, &d->tuner.settings[i]);
            pass_time(self, i, d->tuner.settings[i].awake, HOP_SYMBOLS);
        }
        filter_plainly(&d->tuner, &d->plain);
        discriminate_hop(&d->classic, &d->plain, true);
    }
}

static bool track_demodulator_init(track_demodulator *track, arena *mem, const tuner *t,
                                   index_grid indices, bool balanced)
{
    return channel_filter_init(&track->for_trellis, mem, &t->bank) &&
           channel_filter_init(&track->for_discriminator, mem, &t->bank) &&
           baseband_init(&track->signal, mem) &&
           trellis_init(&track->trellis, mem, indices, balanced) &&
           discriminator_init(&track->discriminator, mem);
}

demodulator *make_for_iq(arena *mem, const signal_plan *plan, fsk_signal signal)
{
    const int chunk_size = chunk_size_at(plan->sample_rate / plan->baud);
    const int frame = symbols_of_longest_frame(plan);
    const tuner_plan wanted = {.baud = plan->baud,
                               .range = signal.range / plan->baud,
                               .deviation = signal.index / 2,
                               .plain_cutoff = signal.plain_cutoff / plan->baud,
                               .frame = frame,
                               .longest_tone = can_be_tones(plan) ? frame : 0,
                               .most_bias = signal.balanced ? 0 : signal.index / 2,
                               .delay = LONGEST_DELAY,
                               .chunk_size = chunk_size};
    from_iq *const d = arena_alloc(mem, 1, sizeof *d);
    if (!d || !tuner_init(&d->tuner, mem, plan, wanted) ||
        !channel_filter_init(&d->plain, mem, &d->tuner.bank) ||
        !discriminator_init(&d->classic, mem))
        return NULL;
    d->base = (demodulator){demodulate, chunk_size, .hertz_a_unit = plan->baud};
    for (int i = 0; i < TRACKS; i++) {
        track_demodulator *const track = &d->tracks[i];
        if (!track_demodulator_init(track, mem, &d->tuner, ANY_INDEX, signal.balanced))
            return NULL;
        add_detectors(&d->base, &track->trellis, &track->discriminator, i);
    }
    add_stream(&d->base, &d->classic.out, EVERY_TRACK);
    return &d->base;
}
