/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "search.h"

#include <stdlib.h>

/* Bins from a tone at which its peak has ended, and at which its skirts have. */
enum { TONE_WIDTH = 6, SKIRT_WIDTH = BINS_A_CELL };

/* A bin is clipped to this many times the power at those distances, so that a tone is no lobe. */
static const float TONE_LIMIT = 1.5F;

/* The share of all power that is added to each cell, to hide filters' leakage and rounding. */
static const float DYNAMIC_RANGE = 1e-8F;

/* Cells to each side over which the spectrum is smoothed, and their weights. */
enum { SMOOTHING_REACH = 2 };
static const float SMOOTHING[2 * SMOOTHING_REACH + 1] = {1 / 12.0F, 0.25F, 1 / 3.0F, 0.25F,
                                                         1 / 12.0F};

/* Cells to each side of a lobe's peak in which the valleys beside it are sought. */
enum { FLANK_REACH = 2 * CELLS_A_BAUD };

/* Cells that the arrays have beyond the usable band, so that no window leaves them. */
enum { MARGIN = FLANK_REACH + SMOOTHING_REACH + 1 };

/*
 * The least ratio of a lobe's peak power to that of the valley beside it. Noise gives under 1.5,
 * and the weakest signal 2.
 */
static const float DETECTED = 1.6F;

/* The least such ratio where a stronger neighbour partly fills the valley. */
static const float PARTED = 1.3F;

/* Two lobes whose powers are within this ratio may be the two halves of one signal. */
static const float ALIKE = 2;

/* A signal's main lobe has over this many times the power of its side lobes. */
static const float SIDE_LOBE = 10;

/*
 * A lobe's middle and width are measured on its flanks, between these shares of its height. Its top
 * says less, as that leans towards the tone of the commoner bit.
 */
static const float FOOT = 0.35F, SHOULDER = 0.6F;

/*
 * The variance of MSK's lobe when measured so, in cells squared. A lobe's variance beyond this is
 * taken for the square of its deviation.
 */
static const float NARROWEST_VARIANCE = 3;

/*
 * The range of a pair's deviation, as a share of the link's, in which it is taken for the link's
 * signal. It reaches further down because pulse shaping draws the two lobes together.
 */
static const float LEAST_OF_USUAL = 0.65F, MOST_OF_USUAL = 1.2F;

bool spectrum_search_init(spectrum_search *s, arena *mem, double usable, double usual_deviation)
{
    const int cells = (int)(usable * CELLS_A_BAUD), half = cells + MARGIN;
    float *const memory = arena_alloc(mem, 2 * (size_t)half * (2 + BINS_A_CELL), sizeof *memory);
    if (memory)
        *s = (spectrum_search){.usable = cells,
                               .usual_deviation = (float)usual_deviation,
                               .cells = memory + half,
                               .smoothed = memory + 3 * half,
                               .bins = memory + 4 * half};
    return memory;
}

/* Sums the bins into cells, with tones clipped. Cells beyond the usable band repeat its edge. */
static void fill_cells(const spectrum_search *s, const spectra *from)
{
    copy_around(s->bins, from->mean, sizeof(float), from->size,
                (s->middle - s->usable) * BINS_A_CELL - BINS_A_CELL / 2 - SKIRT_WIDTH,
                (2 * s->usable + 1) * BINS_A_CELL + 2 * SKIRT_WIDTH);
    const float rounding = DYNAMIC_RANGE * (SPECTRA_REACH + 1) * (float)from->size;
    const float *bins = s->bins + SKIRT_WIDTH;
    for (int cell = -s->usable; cell <= s->usable; cell++, bins += BINS_A_CELL) {
        float sums[4] = {0};
        for (int at = 0; at < BINS_A_CELL; at += 4)
            for (int i = at; i < at + 4; i++)
                sums[i - at] += smaller(
                    bins[i],
                    TONE_LIMIT * smaller(larger(bins[i - TONE_WIDTH], bins[i + TONE_WIDTH]),
                                         larger(bins[i - SKIRT_WIDTH], bins[i + SKIRT_WIDTH])));
        s->cells[cell] = rounding + sums[0] + sums[1] + sums[2] + sums[3];
    }
    for (int cell = s->usable + 1; cell < s->usable + MARGIN; cell++) {
        s->cells[cell] = s->cells[s->usable];
        s->cells[-cell] = s->cells[-s->usable];
    }
}

static void smooth_cells(const spectrum_search *s)
{
    for (int cell = -s->usable - FLANK_REACH; cell <= s->usable + FLANK_REACH; cell++) {
        float sum = 0;
        for (int i = -SMOOTHING_REACH; i <= SMOOTHING_REACH; i++)
            sum += SMOOTHING[i + SMOOTHING_REACH] * s->cells[cell + i];
        s->smoothed[cell] = sum;
    }
}

/* A lobe, as the cells of its peak and of the deepest valley between that and the lobe before. */
typedef struct lobe {
    int peak, start;
} lobe;

/*
 * Whether two peaks are separate lobes. Like peaks within a baud rate never are, however deep the
 * dip between them, as one signal can have both.
 */
static bool are_parted(const float *smoothed, lobe before, lobe next)
{
    const float lower = smaller(smoothed[before.peak], smoothed[next.peak]);
    return larger(smoothed[before.peak], smoothed[next.peak]) > ALIKE * lower
               ? lower > PARTED * smoothed[next.start]
               : lower > DETECTED * smoothed[next.start] && next.peak - before.peak > CELLS_A_BAUD;
}

/*
 * Cuts the band into lobes at its deep valleys. The entry after the last starts at the band's end.
 */
static int split_band(const spectrum_search *s, lobe lobes[MOST_LOBES + 1])
{
    const float *const smoothed = s->smoothed;
    int count = 0, valley = -s->usable - 1;
    for (int cell = -s->usable; cell <= s->usable && count < MOST_LOBES; cell++) {
        valley = smoothed[cell] < smoothed[valley] ? cell : valley;
        if (!(smoothed[cell] > smoothed[cell - 1] && smoothed[cell] >= smoothed[cell + 1]))
            continue;
        lobe next = {cell, valley};
        while (count && !are_parted(smoothed, lobes[count - 1], next) &&
               smoothed[cell] > smoothed[lobes[count - 1].peak]) {
            const int earlier = lobes[--count].start;
            next.start = !count || smoothed[earlier] < smoothed[next.start] ? earlier : next.start;
        }
        if (!count || are_parted(smoothed, lobes[count - 1], next)) {
            lobes[count++] = next;
            valley = cell;
        } else {
            valley = next.start;
        }
    }
    lobes[0].start = -s->usable - 1;
    lobes[count].start = s->usable + 1;
    return count;
}

static float lowest_between(const spectrum_search *s, int first, int last)
{
    float lowest = INFINITY;
    for (int cell = first; cell <= last; cell++)
        lowest = smaller(lowest, s->smoothed[cell]);
    return lowest;
}

/* A side lobe has a mirror image on the far side of a much stronger lobe. */
static bool is_side_lobe(const spectrum_search *s, const lobe *lobes, int count, int peak)
{
    for (const lobe *other = lobes; other < lobes + count; other++) {
        const int mirror = 2 * other->peak - peak;
        if (s->smoothed[other->peak] > SIDE_LOBE * s->smoothed[peak] && mirror >= -s->usable &&
            mirror <= s->usable && ALIKE * s->smoothed[mirror] > s->smoothed[peak])
            return true;
    }
    return false;
}

/*
 * Lists a lobe as a signal if it stands above both its valleys, which noise at the edge of a filter
 * does not.
 */
static void measure_lobe(spectrum_search *s, const lobe *l)
{
    const int first = max_int(l->start, l->peak - FLANK_REACH),
              last = min_int(l[1].start, l->peak + FLANK_REACH);
    const float peak = s->smoothed[l->peak], below = lowest_between(s, first, l->peak),
                above = lowest_between(s, l->peak, last), base = larger(below, above);
    const int border = below > above ? l->start : l[1].start;
    const bool has_neighbour = abs(border) <= s->usable && abs(border - l->peak) <= CELLS_A_BAUD;
    if (!(peak > DETECTED * smaller(below, above) &&
          peak > (has_neighbour ? PARTED : DETECTED) * base))
        return;
    float weights = 0, sum = 0, squares = 0;
    for (int cell = first; cell <= last; cell++) {
        const float weight = smaller(larger((s->smoothed[cell] - base) / (peak - base), FOOT),
                                     SHOULDER) -
                             FOOT,
                    away = (float)(cell - l->peak);
        weights += weight;
        sum += weight * away;
        squares += weight * away * away;
    }
    const float mean = sum / weights, excess = squares / weights - mean * mean - NARROWEST_VARIANCE;
    s->signals[s->count++] = (signal_estimate){((float)(s->middle + l->peak) + mean) / CELLS_A_BAUD,
                                               sqrtf(larger(excess, 0)) / CELLS_A_BAUD,
                                               peak - smaller(below, above), false};
}

static void list_lobes(spectrum_search *s)
{
    lobe lobes[MOST_LOBES + 1];
    const int count = split_band(s, lobes);
    s->count = 0;
    for (const lobe *l = lobes; l < lobes + count; l++)
        if (!is_side_lobe(s, lobes, count, l->peak))
            measure_lobe(s, l);
}

/* Two lobes can be one signal if they are of like height, and none as high lies between them. */
static bool can_pair(const signal_estimate *lobes, int count, signal_estimate low,
                     signal_estimate high)
{
    const float weaker = smaller(low.height, high.height);
    bool can = low.frequency < high.frequency && larger(low.height, high.height) < ALIKE * weaker;
    for (const signal_estimate *l = lobes; can && l < lobes + count; l++)
        can = l->frequency <= low.frequency || l->frequency >= high.frequency || l->height < weaker;
    return can;
}

/* Lists pairs of lobes as signals too. One with the link's own deviation replaces its two lobes. */
static void list_pairs(spectrum_search *s)
{
    const int lobes = s->count;
    bool is_tone_of_pair[MOST_SIGNALS] = {0};
    for (int i = 0; i < lobes; i++)
        for (int j = 0; j < lobes && s->count < MOST_SIGNALS; j++) {
            const signal_estimate low = s->signals[i], high = s->signals[j];
            const float deviation = (high.frequency - low.frequency) / 2;
            if (!can_pair(s->signals, lobes, low, high))
                continue;
            s->signals[s->count++] = (signal_estimate){low.frequency + deviation, deviation,
                                                       larger(low.height, high.height), true};
            if (deviation > LEAST_OF_USUAL * s->usual_deviation &&
                deviation < MOST_OF_USUAL * s->usual_deviation)
                is_tone_of_pair[i] = is_tone_of_pair[j] = true;
        }
    int kept = 0;
    for (int i = 0; i < s->count; i++)
        if (!is_tone_of_pair[i])
            s->signals[kept++] = s->signals[i];
    s->count = kept;
}

void find_signals(spectrum_search *s, const spectra *from, double middle)
{
    s->middle = (int)lround(middle * CELLS_A_BAUD);
    fill_cells(s, from);
    smooth_cells(s);
    list_lobes(s);
    list_pairs(s);
}

bool is_occupied(const spectrum_search *s, float frequency)
{
    const int cell = (int)lroundf(frequency * CELLS_A_BAUD) - s->middle;
    return cell >= -s->usable && cell <= s->usable &&
           s->smoothed[cell] > DETECTED * lowest_between(s, cell - FLANK_REACH, cell + FLANK_REACH);
}
