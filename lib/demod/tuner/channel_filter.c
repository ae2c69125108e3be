/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channel_filter.h"

#include <string.h>

/*
 * A cell that has this many times the power that signal and noise account for holds a neighbour.
 * That estimate is the least of many noisy ones, and too low by about the second ratio.
 */
static const float FOREIGN = 5, UNDERESTIMATE = 1.5F;

enum { NARROW_SIZE = SPS * BINS_A_BAUD, BINS_A_CENTRE = BINS_A_BAUD / BLOCK_SYMBOLS };

/* The lowest of the output's rates that holds so many bins to each side. */
static int rate_for(int reach)
{
    int rate = 0;
    while (NARROW_SIZE << rate < 2 * reach)
        rate++;
    return rate;
}

bool synthesiser_init(synthesiser *s, workshop *w, int size)
{
    const int highest = rate_for(size / 2);
    const size_t most = (size_t)NARROW_SIZE << highest;
    *s = (synthesiser){size,
                       take_memory(w, most, sizeof(iq)),
                       take_memory(w, most, sizeof(iq)),
                       take_memory(w, most, sizeof(iq)),
                       take_memory(w, most / BINS_A_CELL, sizeof(float)),
                       {0}};
    for (int rate = 0; rate <= highest; rate++)
        if (!(s->transforms[rate] =
                  take_plan(w, NARROW_SIZE << rate, s->bins, s->samples, FFTW_BACKWARD)))
            return false;
    return s->line && s->cells;
}

bool channel_init(channel *c, workshop *w, const synthesiser *shared)
{
    const size_t most = (size_t)NARROW_SIZE / 2 << rate_for(shared->size / 2);
    *c = (channel){.shared = shared,
                   .next = -1,
                   .tail = take_memory(w, most, sizeof(iq)),
                   .out = take_memory(w, most, sizeof(iq))};
    return c->tail && c->out;
}

/*
 * Beyond its core, a signal's spectrum falls alike on both sides. What rises above that is weighed
 * by the inverse of its power, as noise of that power would be in a matched filter.
 */
static void turn_down_neighbours(iq *middle, float *powers, ptrdiff_t cells, ptrdiff_t core)
{
    for (ptrdiff_t cell = -cells; cell < cells; cell++)
        if (cell >= core - 1 || cell <= -core)
            powers[cell] = mean_power(middle + cell * BINS_A_CELL, BINS_A_CELL);
    float own = INFINITY;
    for (ptrdiff_t away = core; away < cells; away++) {
        own = smaller(own, smaller(powers[away - 1], powers[-away]));
        for (ptrdiff_t cell = -away - 1; cell <= away; cell += 2 * away + 1) {
            iq *const bins = middle + cell * BINS_A_CELL;
            for (int i = 0; powers[cell] > FOREIGN * own && i < BINS_A_CELL; i++)
                bins[i] = scaled(bins[i], UNDERESTIMATE * own / powers[cell]);
        }
    }
}

static int cells_of(const synthesiser *s, passband p)
{
    return min_int((int)ceilf((p.cutoff + p.skirt) * CELLS_A_BAUD - 0.01F),
                   s->size / 2 / BINS_A_CELL);
}

static void synthesise(const synthesiser *s, const iq *spectrum, passband p, int rate)
{
    const int cells = cells_of(s, p), reach = cells * BINS_A_CELL, size = NARROW_SIZE << rate;
    iq *const middle = s->line + reach;
    copy_around(s->line, spectrum, sizeof(iq), s->size,
                p.centre % (s->size / BINS_A_CENTRE) * BINS_A_CENTRE - reach, 2 * reach);
    if (p.core * CELLS_A_BAUD < (float)cells)
        turn_down_neighbours(middle, s->cells + cells, cells, lroundf(p.core * CELLS_A_BAUD));
    const float edge = (p.cutoff + p.skirt) * BINS_A_BAUD, slope = 1 / (2 * p.skirt * BINS_A_BAUD);
    for (int i = (int)(edge - 1 / slope); i < reach; i++) {
        const float gain = smaller(larger((edge - (float)i) * slope, 0), 1);
        middle[i] = scaled(middle[i], gain);
        middle[-1 - i] = scaled(middle[-1 - i], gain);
    }
    memcpy(s->bins, middle, (size_t)reach * sizeof(iq));
    memset(s->bins + reach, 0, (size_t)(size - 2 * reach) * sizeof(iq));
    memcpy(s->bins + size - reach, s->line, (size_t)reach * sizeof(iq));
    fftwf_execute(s->transforms[rate]);
}

void filter_row(channel *c, const tape *from, int64_t row, passband wanted)
{
    const synthesiser *const s = c->shared;
    const int rate = rate_for(cells_of(s, wanted) * BINS_A_CELL), count = NARROW_SIZE / 2 << rate;
    const size_t bytes = (size_t)count * sizeof(iq);
    if (row != c->next || wanted.centre != c->centre || 1 << rate != c->parts) {
        synthesise(s, tape_at(from, row), wanted, rate);
        memcpy(c->tail, s->samples + count, bytes);
    }
    synthesise(s, tape_at(from, row + 1), wanted, rate);
    for (int i = 0; i < count; i++)
        c->out[i] = plus(c->tail[i], s->samples[i]);
    memcpy(c->tail, s->samples + count, bytes);
    c->next = row + 1;
    c->centre = wanted.centre;
    c->parts = 1 << rate;
}
