/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulator of FSK, GFSK and GMSK from IQ: a trellis and a discriminator for each of the
 * tuner's tracks, and a discriminator on its plain channel, which is the classic receiver.
 */
#include "fsk.h"

#include "discriminator.h"
#include "trellis.h"
#include "tuner/tuner.h"

/* Indices of 0.5, 0.7, 1, 1.4 and 2, each to a fifth. */
static const index_ladder ANY_INDEX = {0.5F, 5, {0, 9, 18, 26, 35}, 5};

typedef struct follower {
    channel for_trellis, for_discriminator;
    baseband signal;
    trellis trellis;
    discriminator discriminator;
} follower;

typedef struct from_iq {
    demodulator base;
    tuner tuner;
    follower followers[TRACKS];
    channel plain;
    discriminator classic;
} from_iq;

static void discriminate_row(discriminator *d, const channel *c, bool active)
{
    for (ptrdiff_t i = 0; i < ROW_BLOCKS; i++)
        discriminate_block(d, active ? c->out + i * BLOCK_SAMPLES * c->parts : NULL, c->parts,
                           (float)c->centre * CENTRE_UNIT);
}

static void follow(follower *f, const tuner *t, const aim *a)
{
    const bool suits_trellis = a->active && a->deviation <= WIDEST_FOR_TRELLIS;
    if (suits_trellis)
        filter_track(t, a, NARROW_CUTOFF, &f->for_trellis);
    for (ptrdiff_t i = 0; i < ROW_BLOCKS; i++)
        add_baseband_block(&f->signal, f->for_trellis.out + i * BLOCK_SAMPLES,
                           (baseband_note){a->centre, suits_trellis});
    run_trellis(&f->trellis, &f->signal);
    if (a->active)
        filter_track(t, a, (float)carson_cutoff(fmax(a->deviation, t->plan.deviation)),
                     &f->for_discriminator);
    discriminate_row(&f->discriminator, &f->for_discriminator, a->active);
}

static void demodulate(demodulator *self, float *chunk, int count)
{
    from_iq *const d = (from_iq *)self;
    feed_tuner(&d->tuner, chunk, count);
    while (next_row(&d->tuner)) {
        for (int i = 0; i < TRACKS; i++) {
            if (d->tuner.aims[i].awake)
                follow(&d->followers[i], &d->tuner, &d->tuner.aims[i]);
            pass_time(self, i, d->tuner.aims[i].awake, ROW_SYMBOLS);
        }
        filter_plainly(&d->tuner, &d->plain);
        discriminate_row(&d->classic, &d->plain, true);
    }
}

static bool follower_init(follower *f, workshop *w, const tuner *t, index_ladder ladder,
                          bool balanced)
{
    return channel_init(&f->for_trellis, w, &t->synthesiser) &&
           channel_init(&f->for_discriminator, w, &t->synthesiser) &&
           baseband_init(&f->signal, w) && trellis_init(&f->trellis, w, ladder, balanced) &&
           discriminator_init(&f->discriminator, w);
}

demodulator *make_for_iq(workshop *w, const signal_plan *plan, fsk_signal signal)
{
    const int chunk_size = chunk_size_at(plan->sample_rate / plan->baud);
    const int frame = symbols_of_longest_frame(plan);
    const tuner_plan wanted = {.baud = plan->baud,
                               .range = signal.range / plan->baud,
                               .deviation = signal.index / 2,
                               .plain_cutoff = signal.plain_cutoff / plan->baud,
                               .frame = frame,
                               .longest_tone = can_be_tones(plan) ? frame : 0,
                               .lean = signal.balanced ? 0 : signal.index / 2,
                               .delay = LONGEST_DELAY,
                               .chunk_size = chunk_size};
    from_iq *const d = take_memory(w, 1, sizeof *d);
    if (!d || !tuner_init(&d->tuner, w, plan, wanted) ||
        !channel_init(&d->plain, w, &d->tuner.synthesiser) || !discriminator_init(&d->classic, w))
        return NULL;
    d->base = (demodulator){demodulate, chunk_size, .hertz_a_unit = plan->baud};
    for (int i = 0; i < TRACKS; i++) {
        follower *const f = &d->followers[i];
        if (!follower_init(f, w, &d->tuner, ANY_INDEX, signal.balanced))
            return NULL;
        add_detectors(&d->base, &f->trellis, &f->discriminator, i);
    }
    add_branch(&d->base, &d->classic.out, EVERY_TRACK);
    return &d->base;
}
