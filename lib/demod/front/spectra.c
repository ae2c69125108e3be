/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "spectra.h"

#include "common/filter_design.h"

bool spectra_init(spectra *s, arena *mem, int sps)
{
    const size_t size = (size_t)sps * BINS_A_BAUD;
    *s = (spectra){.kernels = mem->kernels,
                   .size = (int)size,
                   .window = arena_alloc(mem, size, sizeof(float)),
                   .windowed = arena_alloc(mem, size, sizeof(iq)),
                   .mean = arena_alloc(mem, size, sizeof(float))};
    if (!s->window || !s->mean || !tape_init(&s->bins, mem, size * sizeof(iq), KEPT_SPECTRA) ||
        !tape_init(&s->shares, mem, size * sizeof(float), KEPT_SPECTRA))
        return false;
    fill_hann_window(s->window, s->size);
    return (s->transform =
                arena_fft(mem, s->size, s->windowed, tape_at(&s->bins, 0), FFTW_FORWARD));
}

void add_spectrum(spectra *s, const iq *samples)
{
    const int size = s->size;
    apply_window(s->windowed, samples, s->window, size);
    iq *const bins = tape_extend(&s->bins, 1);
    fftwf_execute_dft(s->transform, (fftwf_complex *)s->windowed, (fftwf_complex *)bins);
    const float power = mean_power(bins, size), scale = isnormal(power) ? 1 / power : 0;
    float *const shares = tape_extend(&s->shares, 1);
    for (int i = 0; i < size; i++)
        shares[i] = scale * power_of(bins[i]);
    sum_window(s->kernels, &s->shares, s->shares.end - 1 - SPECTRA_REACH, SPECTRA_REACH,
               SPECTRA_REACH, s->mean);
}
