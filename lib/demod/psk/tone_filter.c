/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tone_filter.h"

/* Spectra that the tone remover averages. */
enum { WINDOW = 2 * SPECTRA_REACH + 1 };

/* Spectra without a tone after which the filter sleeps. */
enum { HANG_SPECTRA = 2 * WINDOW };

bool tone_filter_init(tone_filter *f, arena *mem, int sps)
{
    const size_t size = (size_t)sps * BINS_A_BAUD;
    *f = (tone_filter){.removed = arena_alloc(mem, size, sizeof(iq)),
                       .samples = arena_alloc(mem, size, sizeof(iq)),
                       .filled = SPECTRA_REACH};
    f->transform = arena_fft(mem, (int)size, f->removed, f->samples, FFTW_BACKWARD);
    return f->transform && spectra_init(&f->spectra, mem, sps) &&
           tone_remover_init(&f->remover, mem, (int)size);
}

void wake_tone_filter(tone_filter *f)
{
    f->hang = HANG_SPECTRA;
}

static void subtract_tones(tone_filter *f, iq *samples)
{
    const int64_t place = f->remover.out.end - 1;
    const iq *const all = tape_at(&f->spectra.bins, place);
    const iq *const kept = tape_at(&f->remover.out, place);
    for (int i = 0; i < f->spectra.size; i++)
        f->removed[i] = plus(all[i], scaled(kept[i], -1));
    fftwf_execute(f->transform);
    f->spectra.kernels->add_scaled(&samples->re, &f->samples->re, -1, 2 * f->spectra.size);
}

int64_t filter_tones(tone_filter *f, const wideband *band)
{
    const tape *const samples = samples_of_band(band);
    const int hop_samples = f->spectra.size / 2;
    for (; (f->hop + 1) * hop_samples <= band->clean; f->hop++) {
        f->filled = f->hang > 0 ? min_int(f->filled + 1, WINDOW) : 0;
        if (!f->filled)
            continue;
        f->hang--;
        add_spectrum(&f->spectra, tape_at(samples, (f->hop - 1) * hop_samples));
        if (f->spectra.bins.end > SPECTRA_REACH &&
            remove_tones(&f->remover, &f->spectra, f->filled == WINDOW)) {
            subtract_tones(f, tape_at(samples, (f->hop - 1 - SPECTRA_REACH) * hop_samples));
            wake_tone_filter(f);
        }
    }
    return (f->hop - 1 - SPECTRA_REACH) * hop_samples;
}
