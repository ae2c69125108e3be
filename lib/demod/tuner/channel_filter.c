/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channel_filter.h"

#include <string.h>

/* A cell holds a neighbour if it has this many times the estimated power of signal and noise. */
static const float NEIGHBOUR_RISE = 5;

/* The factor by which that estimate is about too low, as it is the least of many noisy cells. */
static const float UNDERESTIMATE = 1.5F;

/* Bins of the inverse FFT at the lowest output rate, and bins in one CENTRE_UNIT. */
enum { NARROW_SIZE = SPS * BINS_A_BAUD, BINS_A_CENTRE = BINS_A_BAUD / BLOCK_SYMBOLS };

/* The lowest of the output's rates that holds so many bins to each side. */
static int rate_for(int reach)
{
    int rate = 0;
    while (NARROW_SIZE << rate < 2 * reach)
        rate++;
    return rate;
}

bool synthesis_bank_init(synthesis_bank *bank, arena *mem, int size)
{
    const int highest = rate_for(size / 2);
    const size_t most = (size_t)NARROW_SIZE << highest;
    *bank = (synthesis_bank){size,
                             arena_alloc(mem, most, sizeof(iq)),
                             arena_alloc(mem, most, sizeof(iq)),
                             arena_alloc(mem, most, sizeof(iq)),
                             arena_alloc(mem, most / BINS_A_CELL, sizeof(float)),
                             {0}};
    for (int rate = 0; rate <= highest; rate++)
        if (!(bank->transforms[rate] =
                  arena_fft(mem, NARROW_SIZE << rate, bank->bins, bank->samples, FFTW_BACKWARD)))
            return false;
    return bank->line && bank->cells;
}

bool channel_filter_init(channel_filter *c, arena *mem, const synthesis_bank *shared)
{
    const size_t most = (size_t)NARROW_SIZE / 2 << rate_for(shared->size / 2);
    *c = (channel_filter){.shared = shared,
                          .next = -1,
                          .tail = arena_alloc(mem, most, sizeof(iq)),
                          .out = arena_alloc(mem, most, sizeof(iq))};
    return c->tail && c->out;
}

/*
 * Beyond its main lobe, a signal's spectrum falls alike on both sides. A cell that rises above that
 * is weighted by the inverse of its power, as a matched filter would weight noise of that power.
 */
static void turn_down_neighbours(iq *middle, float *powers, ptrdiff_t cells, ptrdiff_t main_lobe)
{
    for (ptrdiff_t cell = -cells; cell < cells; cell++)
        if (cell >= main_lobe - 1 || cell <= -main_lobe)
            powers[cell] = mean_power(middle + cell * BINS_A_CELL, BINS_A_CELL);
    float own = INFINITY;
    for (ptrdiff_t away = main_lobe; away < cells; away++) {
        own = smaller(own, smaller(powers[away - 1], powers[-away]));
        for (ptrdiff_t cell = -away - 1; cell <= away; cell += 2 * away + 1) {
            iq *const bins = middle + cell * BINS_A_CELL;
            for (int i = 0; powers[cell] > NEIGHBOUR_RISE * own && i < BINS_A_CELL; i++)
                bins[i] = scaled(bins[i], UNDERESTIMATE * own / powers[cell]);
        }
    }
}

static int cells_of(const synthesis_bank *bank, passband p)
{
    return min_int((int)ceilf((p.cutoff + p.skirt) * CELLS_A_BAUD - 0.01F),
                   bank->size / 2 / BINS_A_CELL);
}

static void synthesise(const synthesis_bank *bank, const iq *spectrum, passband p, int rate)
{
    const int cells = cells_of(bank, p), reach = cells * BINS_A_CELL, size = NARROW_SIZE << rate;
    iq *const middle = bank->line + reach;
    copy_around(bank->line, spectrum, sizeof(iq), bank->size,
                p.centre % (bank->size / BINS_A_CENTRE) * BINS_A_CENTRE - reach, 2 * reach);
    if (p.main_lobe * CELLS_A_BAUD < (float)cells)
        turn_down_neighbours(middle, bank->cells + cells, cells,
                             lroundf(p.main_lobe * CELLS_A_BAUD));
    const float edge = (p.cutoff + p.skirt) * BINS_A_BAUD, slope = 1 / (2 * p.skirt * BINS_A_BAUD);
    for (int i = (int)(edge - 1 / slope); i < reach; i++) {
        const float gain = smaller(larger((edge - (float)i) * slope, 0), 1);
        middle[i] = scaled(middle[i], gain);
        middle[-1 - i] = scaled(middle[-1 - i], gain);
    }
    memcpy(bank->bins, middle, (size_t)reach * sizeof(iq));
    memset(bank->bins + reach, 0, (size_t)(size - 2 * reach) * sizeof(iq));
    memcpy(bank->bins + size - reach, bank->line, (size_t)reach * sizeof(iq));
    fftwf_execute(bank->transforms[rate]);
}

void filter_hop(channel_filter *c, const tape *from, int64_t hop, passband wanted)
{
    const synthesis_bank *const bank = c->shared;
    const int rate = rate_for(cells_of(bank, wanted) * BINS_A_CELL),
              count = NARROW_SIZE / 2 << rate;
    const size_t bytes = (size_t)count * sizeof(iq);
    if (hop != c->next || wanted.centre != c->centre || 1 << rate != c->oversampling) {
        synthesise(bank, tape_at(from, hop), wanted, rate);
        memcpy(c->tail, bank->samples + count, bytes);
    }
    synthesise(bank, tape_at(from, hop + 1), wanted, rate);
    for (int i = 0; i < count; i++)
        c->out[i] = plus(c->tail[i], bank->samples[i]);
    memcpy(c->tail, bank->samples + count, bytes);
    c->next = hop + 1;
    c->centre = wanted.centre;
    c->oversampling = 1 << rate;
}
