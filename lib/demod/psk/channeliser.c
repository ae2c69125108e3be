/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "channeliser.h"

#include "common/filter_design.h"
#include "common/ring.h"

#include <string.h>

/* Cells in a bandwidth of one baud rate. A cell is a group of bins whose power is averaged. */
enum { CELLS_A_BAUD = 32 };

/* The envelope clips a cell to this many times the power two cells away, which removes tones. */
static const float CELL_LIMIT = 1.5F;

/* A channel's bins are clipped to this many times the power of the envelope. */
static const float BIN_LIMIT = 8;

/* A cell with this many times the envelope's power holds a tone, and hardly ever mere noise. */
static const float TONE_RISE = 2.7F;

static int cell_count(const channeliser *c)
{
    return c->size / c->symbols * CELLS_A_BAUD;
}

bool channeliser_init(channeliser *c, arena *mem, psk_kind kind, int symbols, int oversampling)
{
    *c = (channeliser){
        .symbols = symbols, .size = symbols * SPS * oversampling, .sps = kind == OQPSK ? SPS : 2};
    const size_t size = (size_t)c->size, narrow = (size_t)symbols * (size_t)c->sps;
    c->window = arena_alloc(mem, size, sizeof(float));
    c->response = arena_alloc(mem, (size_t)symbols, sizeof(float));
    c->cells = arena_alloc(mem, (size_t)cell_count(c), sizeof(float));
    c->envelope = arena_alloc(mem, (size_t)cell_count(c), sizeof(float));
    c->totals = arena_alloc(mem, (size_t)cell_count(c) + 1, sizeof(double));
    c->windowed = arena_alloc(mem, size, sizeof(iq));
    c->bins = arena_alloc(mem, size, sizeof(iq));
    c->picked = arena_alloc(mem, narrow, sizeof(iq));
    c->channel = arena_alloc(mem, narrow, sizeof(iq));
    c->forward = arena_fft(mem, c->size, c->windowed, c->bins, FFTW_FORWARD);
    c->backward = arena_fft(mem, (int)narrow, c->picked, c->channel, FFTW_BACKWARD);
    if (!c->window || !c->response || !c->cells || !c->envelope || !c->totals || !c->forward ||
        !c->backward)
        return false;
    fill_root_sine_window(c->window, c->size);
    /* An alternating sign puts zero frequency in the middle of the spectrum. */
    for (int i = 1; i < c->size; i += 2)
        c->window[i] = -c->window[i];
    for (int i = 0; i < symbols; i++)
        c->response[i] = rrc_response((double)i / symbols, ROLLOFF);
    return true;
}

bool analyse(channeliser *c, const iq *samples, double middle)
{
    const int cells = cell_count(c), width = c->symbols / CELLS_A_BAUD;
    apply_window(c->windowed, samples, c->window, c->size);
    fftwf_execute(c->forward);
    c->middle = (int)lround(middle * CELLS_A_BAUD) * width;
    if (c->middle) {
        copy_around(c->windowed, c->bins, sizeof(iq), c->size, c->middle, c->size);
        memcpy(c->bins, c->windowed, (size_t)c->size * sizeof(iq));
    }
    float all = 0;
    for (ptrdiff_t cell = 0; cell < cells; cell++) {
        c->cells[cell] = mean_power(c->bins + cell * width, width);
        all += c->cells[cell];
    }
    for (int cell = 0; cell < cells; cell++)
        c->envelope[cell] =
            smaller(c->cells[cell], CELL_LIMIT * larger(c->cells[max_int(cell - 2, 0)],
                                                        c->cells[min_int(cell + 2, cells - 1)]));
    c->has_tones = false;
    for (int cell = 0; cell < cells; cell++) {
        c->totals[cell + 1] = c->totals[cell] + c->envelope[cell];
        c->has_tones |= c->cells[cell] > TONE_RISE * c->envelope[cell] + FAINTEST_TONE * all;
    }
    return isnormal(all);
}

float power_in(const channeliser *c, double frequency, double width)
{
    const int cells = cell_count(c), count = (int)(width * CELLS_A_BAUD),
              first = (int)lround((frequency - width / 2) * CELLS_A_BAUD) + cells / 2 -
                      c->middle / (c->symbols / CELLS_A_BAUD);
    const int inside = clamped(first, 0, cells - count);
    return (float)((c->totals[inside + count] - c->totals[inside]) / count);
}

const iq *channel_at(channeliser *c, int bin)
{
    const int width = c->symbols / CELLS_A_BAUD, middle = c->size / 2 + bin - c->middle,
              count = c->symbols * c->sps;
    const int reach = (int)((1 + ROLLOFF) / 2 * c->symbols);
    const float power = power_near(c, (double)bin / c->symbols) * (float)c->symbols;
    const float gain = isnormal(power) ? 1 / sqrtf(power) : 0;
    memset(c->picked, 0, (size_t)count * sizeof *c->picked);
    for (int at = max_int(middle - reach, 0), end = min_int(middle + reach, c->size); at < end;) {
        const float limit = BIN_LIMIT * c->envelope[at / width];
        for (const int last = min_int((at / width + 1) * width, end); at < last; at++) {
            const int i = at - middle;
            const float own = power_of(c->bins[at]);
            c->picked[i < 0 ? i + count : i] =
                scaled(c->bins[at],
                       gain * c->response[i < 0 ? -i : i] * (own > limit ? sqrtf(limit / own) : 1));
        }
    }
    fftwf_execute(c->backward);
    return c->channel;
}
