/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "search.h"

enum { BINS_A_CELL = 4, CELLS_A_BAUD = BLOCK_SYMBOLS / BINS_A_CELL };

/* A tone is narrower than this many bins. It is cut down to what lies beside it. */
enum { TONE_WIDTH = 5 };
static const float TONE_LIMIT = 1.5F;

/*
 * FSK looks like two bumps, each a bell with a deviation of 0.2, half its index from the carrier.
 * Bumps that have parted must be narrow, or two signals would pass for one.
 */
enum {
    BUMP_REACH = 3,
    FLANK = 7,
    NEAR_FLANK = 4,
    PARTED = 6,
    WIDEST = 8,
    MARGIN = WIDEST + FLANK + BUMP_REACH + 1
};
static const float BUMP[2 * BUMP_REACH + 1] = {0.044F, 0.117F, 0.211F, 0.256F,
                                               0.211F, 0.117F, 0.044F};
static const struct outline {
    int half_spacing;
    float gain; /* of signal over noise, as the two overlap less */
} OUTLINES[] = {{1, 1.09F}, {2, 1.28F}, {3, 1.39F}, {4, 1.41F}, {6, 1.41F}, {WIDEST, 1.41F}};

/* Of a signal's excess to its flanks. Noise gives under 0.2, and the edge of a weak burst 0.4. */
static const float DETECTED = 0.25F;

/* Another signal lies this many cells away, is plain to see, and is within 20 dB of the first. */
enum { APART = 7 * CELLS_A_BAUD / 4 };
static const float PLAIN = 1, WEAKEST_RIVAL = 0.01F;

bool spectrum_search_init(spectrum_search *s, workshop *w, int bins, double usable, double reach)
{
    const int half = bins / BINS_A_CELL / 2,
              most = half - 1 - (TONE_WIDTH + BINS_A_CELL - 1) / BINS_A_CELL;
    const size_t count = 2 * (size_t)(half + MARGIN);
    float *const memory = take_memory(w, 4 * count, sizeof *memory);
    if (!memory)
        return false;
    float *const middle = memory + count / 2;
    *s = (spectrum_search){bins,
                           (int)fmin(usable * CELLS_A_BAUD, most),
                           0,
                           middle,
                           middle + count,
                           middle + 2 * count,
                           middle + 3 * count};
    s->reach = (int)fmin(ceil(reach * CELLS_A_BAUD), s->usable);
    return true;
}

/* Beyond the usable band, the edge goes on. */
static void fill_cells(const spectrum_search *s, const float *powers)
{
    for (ptrdiff_t cell = -s->usable; cell <= s->usable; cell++) {
        const float *const bins = powers + s->bins / 2 + cell * BINS_A_CELL - BINS_A_CELL / 2;
        s->cells[cell] = 0;
        for (int i = 0; i < BINS_A_CELL; i++)
            s->cells[cell] +=
                smaller(bins[i], TONE_LIMIT * larger(bins[i - TONE_WIDTH], bins[i + TONE_WIDTH]));
    }
    for (int cell = s->usable + 1; cell <= s->usable + MARGIN; cell++) {
        s->cells[cell] = s->cells[s->usable];
        s->cells[-cell] = s->cells[-s->usable];
    }
    for (int cell = BUMP_REACH - s->reach - MARGIN; cell <= s->reach + MARGIN - BUMP_REACH;
         cell++) {
        s->bumps[cell] = 0;
        for (int i = -BUMP_REACH; i <= BUMP_REACH; i++)
            s->bumps[cell] += BUMP[i + BUMP_REACH] * s->cells[cell + i];
    }
}

/*
 * Against the higher flank, or the dip between bumps, so that a filter's noise is no signal. The
 * lower bump counts most.
 */
static void fit_outlines(const spectrum_search *s)
{
    for (int cell = -s->reach - 1; cell <= s->reach + 1; cell++)
        s->fits[cell] = s->ratios[cell] = -INFINITY;
    for (const struct outline *o = OUTLINES; o < OUTLINES + sizeof OUTLINES / sizeof *OUTLINES; o++)
        for (int cell = -s->reach - 1; cell <= s->reach + 1; cell++) {
            const float *const at = s->bumps + cell;
            const float low = at[-o->half_spacing], high = at[o->half_spacing];
            const bool parted = o->half_spacing >= PARTED;
            const int reach = o->half_spacing + (parted ? NEAR_FLANK : FLANK);
            const float flank = larger(at[-reach], at[reach]);
            const float base = parted ? larger(flank, *at) : flank;
            const float excess = (low + high + 2 * smaller(low, high)) / 4 - base;
            s->ratios[cell] = larger(s->ratios[cell], excess / larger(flank, 1e-30F));
            s->fits[cell] = larger(s->fits[cell], o->gain * excess);
        }
}

static int strongest_rival(const spectrum_search *s, int first)
{
    const int nearer = (first < 0 ? -first : first) - CELLS_A_BAUD;
    int best = first;
    float least = WEAKEST_RIVAL * s->fits[first];
    for (int cell = -nearer; cell <= nearer; cell++)
        if ((cell < first - APART || cell > first + APART) && s->ratios[cell] > PLAIN &&
            s->fits[cell] > least && s->fits[cell] >= larger(s->fits[cell - 1], s->fits[cell + 1]))
            least = s->fits[best = cell];
    return best;
}

sighting find_signal(const spectrum_search *s, const float *powers)
{
    fill_cells(s, powers);
    fit_outlines(s);
    const int cell =
        strongest_rival(s, index_of_largest(s->fits - s->reach, 2 * s->reach + 1) - s->reach);
    const float between =
        vertex(s->fits[cell - 1], s->fits[cell], s->fits[cell + 1]) - 0.5F / BINS_A_CELL;
    return (sighting){s->ratios[cell] > DETECTED, ((float)cell + between) / CELLS_A_BAUD};
}
