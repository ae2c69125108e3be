/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tone_filter.h"

/* Spectra that the remover looks at, and after how many without a tone the filter sleeps. */
enum { WINDOW = 2 * SPECTRA_REACH + 1, STAMINA = 2 * WINDOW };

bool tone_filter_init(tone_filter *f, workshop *w, int sps)
{
    const size_t size = (size_t)sps * BINS_A_BAUD;
    *f = (tone_filter){.removed = take_memory(w, size, sizeof(iq)),
                       .samples = take_memory(w, size, sizeof(iq)),
                       .awake = SPECTRA_REACH};
    f->transform = take_plan(w, (int)size, f->removed, f->samples, FFTW_BACKWARD);
    return f->transform && spectra_init(&f->spectra, w, sps) &&
           tone_remover_init(&f->remover, w, (int)size);
}

void wake_tone_filter(tone_filter *f)
{
    f->stamina = STAMINA;
}

static void subtract_tones(tone_filter *f, iq *samples)
{
    const int64_t place = f->remover.out.end - 1;
    const iq *const all = tape_at(&f->spectra.bins, place), *const kept =
                                                                tape_at(&f->remover.out, place);
    for (int i = 0; i < f->spectra.size; i++)
        f->removed[i] = plus(all[i], scaled(kept[i], -1));
    fftwf_execute(f->transform);
    f->spectra.run->add_scaled(&samples->re, &f->samples->re, -1, 2 * f->spectra.size);
}

int64_t filter_tones(tone_filter *f, const wideband *band)
{
    const tape *const samples = samples_of_band(band);
    const int hop = f->spectra.size / 2;
    for (; (f->row + 1) * hop <= band->clean; f->row++) {
        f->awake = f->stamina > 0 ? min_int(f->awake + 1, WINDOW) : 0;
        if (!f->awake)
            continue;
        f->stamina--;
        add_spectrum(&f->spectra, tape_at(samples, (f->row - 1) * hop));
        if (f->spectra.bins.end > SPECTRA_REACH &&
            remove_tones(&f->remover, &f->spectra, f->awake == WINDOW)) {
            subtract_tones(f, tape_at(samples, (f->row - 1 - SPECTRA_REACH) * hop));
            wake_tone_filter(f);
        }
    }
    return (f->row - 1 - SPECTRA_REACH) * hop;
}
