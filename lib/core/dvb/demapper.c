/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns DVB-T's cells into soft values, and undoes its symbol and bit interleavers. */
#include "carriers.h"
#include "support.h"

#include <softrs/dvbt.h>

#include <math.h>
#include <string.h>

/* The symbols that are held back, so that even the first get good weights. */
enum { DELAY = 128 };

/* The weights are renewed once in this many symbols. */
enum { WEIGHING_PERIOD = 4 * PATTERNS };

/* The bits of a cell of 64-QAM, and the cells in a block of the bit interleaver. */
enum { MOST_BITS = 6, BIT_BLOCK = 126 };

/* A cell with a larger I or Q than this, on the scale of the levels, is taken as silent. */
static const float LARGEST_RAIL = 1e6F;

typedef struct mode {
    const char *name;
    int cells, width;   /* of the address generator's register */
    unsigned feedback;  /* its taps */
    uint8_t wiring[12]; /* where each of its bits goes */
} mode;

static const mode MODES[] = {{"2k", 1512, 10, 0x09, {4, 3, 9, 6, 2, 8, 1, 5, 7, 0}},
                             {"8k", MOST_CELLS, 12, 0x53, {7, 1, 4, 2, 9, 6, 8, 10, 0, 3, 11, 5}}};

struct softrs_demapper {
    int cells, bits;
    carriers carriers;
    size_t taken, given; /* symbols */
    unsigned numbers[DELAY];
    uint16_t sources[2][MOST_BITS *
                        MOST_CELLS];      /* of each value in `planes`, for even and odd symbols */
    float planes[MOST_BITS * MOST_CELLS]; /* the cells' first two bits, then the next two */
    float soft[MOST_BITS * MOST_CELLS];
    float waiting[];
};

/* Even symbols send word q in cell places[q], and odd ones word places[q] in cell q. */
static void list_places(const mode *m, uint16_t *places)
{
    for (unsigned i = 0, state = 0, count = 0; count < (unsigned)m->cells; i++) {
        const unsigned fed = (unsigned)__builtin_parity(state & m->feedback);
        state = i < 3 ? i == 2 : state >> 1 | fed << (m->width - 1);
        unsigned place = i % 2 << m->width;
        for (int bit = 0; bit < m->width; bit++)
            place |= (state >> bit & 1) << m->wiring[bit];
        if (place < (unsigned)m->cells)
            places[count++] = (uint16_t)place;
    }
}

/* A word's bits go first to I and then to Q, and each bit's blocks have their own cyclic shift. */
static void list_sources(softrs_demapper *d, const mode *m)
{
    static const int shifts[MOST_BITS] = {0, 63, 105, 42, 21, 84};
    uint16_t cell_of[2][MOST_CELLS] = {0};
    list_places(m, cell_of[0]);
    for (int q = 0; q < d->cells; q++)
        cell_of[1][cell_of[0][q]] = (uint16_t)q;
    for (int i = 0; i < d->cells * d->bits; i++) {
        const int word = i / d->bits, plane = i % d->bits % (d->bits / 2),
                  is_q = i % d->bits / (d->bits / 2);
        const int shifted =
            word - word % BIT_BLOCK + (word + BIT_BLOCK - shifts[2 * plane + is_q]) % BIT_BLOCK;
        for (int odd = 0; odd < 2; odd++)
            d->sources[odd][i] = (uint16_t)(2 * (plane * d->cells + cell_of[odd][shifted]) + is_q);
    }
}

softrs_status softrs_demapper_create(const char *constellation, const char *mode_name,
                                     softrs_demapper **demapper, softrs_error *error)
{
    static const char *const constellations[] = {"qpsk", "16qam", "64qam"};
    *demapper = NULL;
    int bits = 2;
    while (bits <= MOST_BITS && strcmp(constellation, constellations[bits / 2 - 1]) != 0)
        bits += 2;
    if (bits > MOST_BITS)
        return REFUSE(error, SOFTRS_INVALID,
                      "constellation = \"%.40s\" is unknown; use qpsk, 16qam or 64qam",
                      constellation);
    const mode *const m = &MODES[strcmp(mode_name, MODES[0].name) != 0];
    if (strcmp(mode_name, m->name) != 0)
        return REFUSE(error, SOFTRS_INVALID, "mode = \"%.40s\" is unknown; use 2k or 8k",
                      mode_name);
    const size_t size = sizeof **demapper + (size_t)m->cells * 2 * DELAY * sizeof(float);
    softrs_demapper *const d = *demapper = allocate_zeros(1, size);
    if (!d)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a demapper of %zu bytes", size);
    d->cells = d->carriers.cells = m->cells;
    d->bits = bits;
    d->carriers.top = (float)((1 << bits / 2) - 1);
    list_sources(d, m);
    carriers_restart(&d->carriers);
    return SOFTRS_OK;
}

void softrs_demapper_destroy(softrs_demapper *d)
{
    release(d);
}

void softrs_demapper_sizes(const softrs_demapper *d, size_t *cells, size_t *values)
{
    *cells = (size_t)d->cells;
    *values = *cells * (size_t)d->bits;
}

static float *slot(softrs_demapper *d, size_t symbol)
{
    return d->waiting + symbol % DELAY * 2 * (size_t)d->cells;
}

static void take_symbol(softrs_demapper *d, const float *cells, unsigned number)
{
    const float scale = sqrtf(2 * (float)((1 << d->bits) - 1) / 3);
    float *const own = slot(d, d->taken);
    for (int i = 0, count = 2 * d->cells; i < count; i++)
        own[i] = fabsf(cells[i] * scale) < LARGEST_RAIL ? cells[i] * scale : 0;
    measure_carriers(&d->carriers, own, (int)(number % PATTERNS));
    d->numbers[d->taken++ % DELAY] = number;
}

/* Each bit's soft value is the distance from its nearest threshold. */
static const float *give_symbol(softrs_demapper *d)
{
    for (int pattern = 0; d->given % WEIGHING_PERIOD == 0 && pattern < PATTERNS; pattern++)
        weigh_carriers(&d->carriers, pattern);
    const unsigned number = d->numbers[d->given % DELAY];
    const float *const cells = slot(d, d->given++), *const weights =
                                                        d->carriers.weights[number % PATTERNS];
    const ptrdiff_t rails = 2 * d->cells;
    float *const gains = d->soft, *plane = d->planes;
    for (ptrdiff_t i = 0; i < rails / 2; i++)
        gains[2 * i] = gains[2 * i + 1] = weights[i];
    for (ptrdiff_t i = 0; i < rails; i++) {
        gains[i] = cells[i] != 0 ? gains[i] : 0;
        plane[i] = -cells[i] * gains[i];
    }
    for (int threshold = 1 << (d->bits / 2 - 1); threshold > 1; threshold /= 2, plane += rails)
        for (ptrdiff_t i = 0; i < rails; i++)
            plane[rails + i] = (float)threshold * gains[i] - fabsf(plane[i]);
    const uint16_t *const sources = d->sources[number % 2];
    for (int i = 0, count = d->cells * d->bits; i < count; i++)
        d->soft[i] = d->planes[sources[i]];
    return d->soft;
}

const float *softrs_demap(softrs_demapper *d, const float *cells, unsigned number)
{
    if (cells)
        take_symbol(d, cells, number);
    if (d->taken - d->given >= (cells ? DELAY : 1))
        return give_symbol(d);
    if (!cells) {
        d->taken = d->given = 0;
        carriers_restart(&d->carriers);
    }
    return NULL;
}
