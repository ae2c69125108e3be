/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tone_pair.h"

bool tone_pair_init(tone_pair *p, arena *mem, const signal_plan *plan, double rate,
                    bool wants_trellis)
{
    const double index = index_of_tones(plan), cutoff = carson_cutoff(fmax(index, 1) / 2);
    *p = (tone_pair){.oversampling = 1,
                     .has_trellis = wants_trellis && index / 2 <= WIDEST_FOR_TRELLIS};
    while (index / 2 > WIDEST_FOR_TRELLIS && cutoff > PASSBAND_SHARE * SPS * p->oversampling)
        p->oversampling *= 2;
    const int64_t kept = (int64_t)KEPT_BLOCKS * BLOCK_SAMPLES * p->oversampling;
    const double middle = middle_tone(plan) / rate, sps = SPS * p->oversampling;
    return converter_init(&p->audio, mem,
                          (converter_plan){1, 2, middle, rate / (sps * plan->baud), fabs(middle),
                                           BLOCK_SAMPLES, kept}) &&
           resampler_init(&p->channel_filter, mem, 2, 1, cutoff / sps) &&
           tape_init(&p->filtered, mem, sizeof(iq), kept) &&
           discriminator_init(&p->discriminator, mem) &&
           (!p->has_trellis || (baseband_init(&p->signal, mem) &&
                                trellis_init(&p->trellis, mem, grid_around(index), true)));
}

void demodulate_tones(tone_pair *p, const float *audio)
{
    convert(&p->audio, audio, BLOCK_SAMPLES);
    while (p->has_trellis && p->signal.samples.end + BLOCK_SAMPLES <= p->audio.out.end)
        add_baseband_block(&p->signal, tape_at(&p->audio.out, p->signal.samples.end),
                           (baseband_note){0, true});
    if (p->has_trellis)
        run_trellis(&p->trellis, &p->signal);
    resample(&p->channel_filter, &p->audio.out, &p->filtered);
    for (const tape *done = &p->discriminator.frequencies;
         (done->end + BLOCK_SAMPLES) * p->oversampling <= p->filtered.end;)
        discriminate_block(&p->discriminator, tape_at(&p->filtered, done->end * p->oversampling),
                           p->oversampling, 0);
}

void add_tone_streams(demodulator *d, tone_pair *p, int track)
{
    if (p->has_trellis)
        add_detectors(d, &p->trellis, &p->discriminator, track);
    else
        add_stream(d, &p->discriminator.out, track);
}
