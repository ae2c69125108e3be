/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The demodulators of FSK, GFSK and GMSK: from IQ, and from an FM receiver's audio. */
#include "discriminator.h"
#include "level.h"
#include "trellis.h"
#include "tuner/tuner.h"

static const double FEWEST_SAMPLES_A_SYMBOL = 2.4;

/* ---- From IQ ---- */

/* Indices of 0.5, 0.7, 1, 1.4 and 2, each to a fifth. */
static const index_ladder ANY_INDEX = {0.5F, 5, {0, 9, 18, 26, 35}, 5};

typedef struct from_iq {
    demodulator base;
    tuner tuner;
    trellis trellis;
    discriminator discriminator;
} from_iq;

static void demodulate_iq(demodulator *self, float *chunk)
{
    from_iq *const d = (from_iq *)self;
    tune(&d->tuner, chunk);
    run_trellis(&d->trellis, &d->tuner.out);
    discriminate_baseband(&d->discriminator, &d->tuner.out);
}

static demodulator *make_for_iq(workshop *w, const signal_plan *plan)
{
    const int chunk_size = chunk_size_at(plan->sample_rate / plan->baud);
    const tuning wanted = {plan->baud, SPS / 2.0,
                           plan->link->scrambled ? 0 : (int)plan->link->longest_frame, chunk_size};
    from_iq *const d = take_memory(w, 1, sizeof *d);
    if (!d || !tuner_init(&d->tuner, w, plan, wanted) ||
        !trellis_init(&d->trellis, w, ANY_INDEX, plan->link->scrambled) ||
        !discriminator_init(&d->discriminator, w))
        return NULL;
    d->base = (demodulator){demodulate_iq, chunk_size, 0, {0}};
    add_branch(&d->base, &d->trellis.fine.out[LONG_MEMORY]);
    add_branch(&d->base, &d->trellis.fine.out[SHORT_MEMORY]);
    add_branch(&d->base, &d->discriminator.out);
    return &d->base;
}

/* ---- From audio ---- */

enum { MOST_INDICES = 3, KEPT_SEGMENTS = SEGMENTS_AHEAD + 4 };

/*
 * Audio is kept at 8 to 48 samples a symbol: more would hold nothing that a receiver lets through.
 */
enum { FEWEST_PARTS = 2, MOST_PARTS = 12 };

/* What a click that hit the rail most likely was, and how close to the peak a sample on it is. */
static const float CLIPPED_CLICK = 1.4F, ON_THE_RAIL = 0.999F;

typedef struct from_audio {
    demodulator base;
    int parts, index_count;
    float rail; /* the last chunk's peak */
    converter audio;
    level_finder levels[MOST_INDICES];
    trellis trellises[MOST_INDICES];
    discriminator discriminator;
} from_audio;

static void restore_clipped(from_audio *d, float *chunk)
{
    const int count = d->base.chunk_size;
    const float before = d->rail;
    int hits = 0;
    d->rail = fabsf(chunk[0]);
    for (int i = 0; i < count; i++)
        d->rail = larger(d->rail, fabsf(chunk[i]));
    const float least = ON_THE_RAIL * d->rail;
    for (int i = 0; i < count; i++)
        hits += fabsf(chunk[i]) >= least;
    const bool is_rail = hits > 2 || (before >= least && ON_THE_RAIL * before <= d->rail);
    for (int i = 0; is_rail && i < count; i++)
        chunk[i] *= fabsf(chunk[i]) >= least ? CLIPPED_CLICK : 1;
}

static void demodulate_audio(demodulator *self, float *chunk)
{
    from_audio *const d = (from_audio *)self;
    restore_clipped(d, chunk);
    convert(&d->audio, chunk, self->chunk_size);
    for (int i = 0; i < d->index_count; i++) {
        rebuild_signal(&d->levels[i], &d->audio.out);
        run_trellis(&d->trellises[i], &d->levels[i].out);
    }
    discriminate_audio(&d->discriminator, &d->audio.out, d->parts);
}

static demodulator *make_for_audio(workshop *w, const signal_plan *plan)
{
    const double sps = plan->sample_rate / plan->baud, *const indices = plan->link->indices;
    from_audio *const d = take_memory(w, 1, sizeof *d);
    if (!d)
        return NULL;
    d->base = (demodulator){demodulate_audio, chunk_size_at(sps), 0, {0}};
    d->parts = (int)fmin(fmax(ceil(sps / SPS), FEWEST_PARTS), MOST_PARTS);
    for (int i = 0; i < MOST_INDICES && indices[i] > 0; d->index_count = ++i)
        if (!level_finder_init(&d->levels[i], w, (float)indices[i], i == 0, d->parts) ||
            !trellis_init(&d->trellises[i], w, ladder_around(indices[i]), plan->link->scrambled))
            return NULL;
    for (int memory = 0; memory < MEMORIES; memory++)
        for (int i = 0; i < d->index_count; i++)
            add_branch(&d->base, &d->trellises[i].fine.out[memory]);
    add_branch(&d->base, &d->discriminator.out);
    const conversion wanted = {1,
                               1,
                               0,
                               sps / (SPS * d->parts),
                               0,
                               d->base.chunk_size,
                               (int64_t)KEPT_SEGMENTS * SEGMENT_SAMPLES * d->parts};
    return converter_init(&d->audio, w, wanted) && discriminator_init(&d->discriminator, w)
               ? &d->base
               : NULL;
}

/* Past this, the two tones lie outside the filter in front. */
static const double WIDEST_IQ_INDEX = 2.4;

softrs_status make_fsk_demodulator(workshop *w, const signal_plan *plan, demodulator **made,
                                   softrs_error *error)
{
    if (plan->sample_rate < FEWEST_SAMPLES_A_SYMBOL * plan->baud)
        return REFUSE(
            error, SOFTRS_INVALID,
            "sample_rate = %.10g is too low for FSK at %.10g baud, which needs %.10g or more",
            plan->sample_rate, plan->baud, FEWEST_SAMPLES_A_SYMBOL * plan->baud);
    if (plan->is_iq && plan->link->indices[0] > WIDEST_IQ_INDEX)
        return REFUSE(
            error, SOFTRS_LIMIT,
            "the link's deviation makes an index of %g, but FSK from IQ can have %g at most; "
            "decode an FM receiver's audio",
            plan->link->indices[0], WIDEST_IQ_INDEX);
    *made = plan->is_iq ? make_for_iq(w, plan) : make_for_audio(w, plan);
    return SOFTRS_OK;
}
