/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulator of FSK, GFSK and GMSK from an FM receiver's audio. For each of the link's
 * modulation indices it remodulates the audio and runs a trellis. A discriminator runs beside them.
 */
#include "fsk.h"

#include "discriminator.h"
#include "front/converter.h"
#include "level.h"
#include "trellis.h"

/* The most modulation indices that a link lists. */
enum { MOST_INDICES = 3 };

/* Segments of audio that are kept, as each is remodulated only once its level is known. */
enum { KEPT_SEGMENTS = SEGMENTS_AHEAD + 4 };

/*
 * The range of the audio's oversampling, which is 8 to 48 samples a symbol. More would hold nothing
 * that an FM receiver lets through.
 */
enum { LEAST_OVERSAMPLING = 2, MOST_OVERSAMPLING = 12 };

/* The gain for a clipped sample, which restores the likeliest size of the click that it was. */
static const float CLIPPED_CLICK = 1.4F;

/* A sample with this share of the chunk's peak counts as being at the peak. */
static const float CLIPPED_SHARE = 0.999F;

typedef struct from_audio {
    demodulator base;
    int oversampling, index_count;
    float peak; /* of the last chunk */
    converter audio;
    level_estimator levels[MOST_INDICES];
    trellis trellises[MOST_INDICES];
    discriminator discriminator;
} from_audio;

/* The audio is clipped if over two samples are at the peak, or the last chunk had the same peak. */
static void restore_clipped(from_audio *d, float *chunk, int count)
{
    const float before = d->peak;
    int hits = 0;
    d->peak = fabsf(chunk[0]);
    for (int i = 0; i < count; i++)
        d->peak = larger(d->peak, fabsf(chunk[i]));
    const float least = CLIPPED_SHARE * d->peak;
    for (int i = 0; i < count; i++)
        hits += fabsf(chunk[i]) >= least;
    const bool is_clipped = hits > 2 || (before >= least && CLIPPED_SHARE * before <= d->peak);
    for (int i = 0; is_clipped && i < count; i++)
        chunk[i] *= fabsf(chunk[i]) >= least ? CLIPPED_CLICK : 1;
}

static void demodulate_audio(demodulator *self, float *chunk, int count)
{
    from_audio *const d = (from_audio *)self;
    restore_clipped(d, chunk, count);
    convert(&d->audio, chunk, count);
    for (int i = 0; i < d->index_count; i++) {
        rebuild_signal(&d->levels[i], &d->audio.out);
        run_trellis(&d->trellises[i], &d->levels[i].out);
    }
    discriminate_audio(&d->discriminator, &d->audio.out, d->oversampling);
}

demodulator *make_for_fm_audio(arena *mem, const signal_plan *plan)
{
    const double sps = plan->sample_rate / plan->baud, *const indices = plan->link->indices;
    from_audio *const d = arena_alloc(mem, 1, sizeof *d);
    if (!d)
        return NULL;
    d->base = (demodulator){demodulate_audio, chunk_size_at(sps), .hertz_a_unit = plan->baud};
    d->oversampling = (int)within(ceil(sps / SPS), LEAST_OVERSAMPLING, MOST_OVERSAMPLING);
    for (int i = 0; i < MOST_INDICES && indices[i] > 0; d->index_count = ++i)
        if (!level_estimator_init(&d->levels[i], mem, (float)indices[i], i == 0, d->oversampling) ||
            !trellis_init(&d->trellises[i], mem, grid_around(indices[i]), is_balanced(plan)))
            return NULL;
    for (int memory = 0; memory < MEMORIES; memory++)
        for (int i = 0; i < d->index_count; i++)
            add_stream(&d->base, &d->trellises[i].fine.out[memory], 0);
    add_stream(&d->base, &d->discriminator.out, 0);
    const converter_plan wanted = {1,
                                   1,
                                   0,
                                   sps / (SPS * d->oversampling),
                                   0,
                                   d->base.chunk_size,
                                   (int64_t)KEPT_SEGMENTS * SEGMENT_SAMPLES * d->oversampling};
    return converter_init(&d->audio, mem, wanted) && discriminator_init(&d->discriminator, mem)
               ? &d->base
               : NULL;
}
