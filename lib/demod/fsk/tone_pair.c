/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tone_pair.h"

bool tone_pair_init(tone_pair *p, workshop *w, const signal_plan *plan, double rate,
                    bool wants_trellis)
{
    const double index = index_of_tones(plan), cutoff = carson_cutoff(fmax(index, 1) / 2);
    *p = (tone_pair){.parts = 1, .has_trellis = wants_trellis && index / 2 <= WIDEST_FOR_TRELLIS};
    while (index / 2 > WIDEST_FOR_TRELLIS && cutoff > PASSED * SPS * p->parts)
        p->parts *= 2;
    const int64_t kept = (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES * p->parts;
    const double middle = middle_tone(plan) / rate, sps = SPS * p->parts;
    return converter_init(&p->audio, w,
                          (conversion){1, 2, middle, rate / (sps * plan->baud), fabs(middle),
                                       BLOCK_SAMPLES, kept}) &&
           resampler_init(&p->channel_filter, w, 2, 1, cutoff / sps) &&
           tape_init(&p->filtered, w, sizeof(iq), kept) &&
           discriminator_init(&p->discriminator, w) &&
           (!p->has_trellis || (baseband_init(&p->signal, w) &&
                                trellis_init(&p->trellis, w, ladder_around(index), true)));
}

void hear_tones(tone_pair *p, const float *audio)
{
    convert(&p->audio, audio, BLOCK_SAMPLES);
    while (p->has_trellis && p->signal.samples.end + BLOCK_SAMPLES <= p->audio.out.end)
        add_baseband_block(&p->signal, tape_at(&p->audio.out, p->signal.samples.end),
                           (baseband_note){0, true});
    if (p->has_trellis)
        run_trellis(&p->trellis, &p->signal);
    resample(&p->channel_filter, &p->audio.out, &p->filtered);
    for (const tape *done = &p->discriminator.frequencies;
         (done->end + BLOCK_SAMPLES) * p->parts <= p->filtered.end;)
        discriminate_block(&p->discriminator, tape_at(&p->filtered, done->end * p->parts), p->parts,
                           0);
}

void add_tone_branches(demodulator *d, tone_pair *p, int track)
{
    if (p->has_trellis)
        add_detectors(d, &p->trellis, &p->discriminator, track);
    else
        add_branch(d, &p->discriminator.out, track);
}
