/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tuner.h"

/* Rows by which a track opens before its signal is seen, and stays open after. */
enum { ROWS_AHEAD = 3, ROWS_AFTER = 2 };

/* Symbols of the wide band that the spike's remover and a chunk can be ahead of the spectra. */
enum { KEPT_SYMBOLS = 1024 };

/*
 * Baud rates beside the range that hold a signal's flanks, even if its index is 5 and the link does
 * not say so. The bound on the samples a symbol limits the work, and so the search under 110 baud.
 */
static const double FLANKS = 3;
enum { MOST_SPS = SPS << (OUTPUT_RATES - 1) };

/* In baud rates. The plain channel has only its skirt against neighbours, as the classic receiver
 * has. */
static const float SKIRT = 0.2F, PLAIN_SKIRT = 0.05F;

/* Half the width of one hump of the spectrum, in baud rates. */
static const float HUMP_CORE = 0.5F;

static bool suits_fft(int size)
{
    for (int factor = 2; factor <= 7; factor++)
        while (size % factor == 0)
            size /= factor;
    return size == 1;
}

static int sps_for(double half_width, double input_sps)
{
    int sps = (int)fmin(fmax(ceil(fmin(half_width / PASSED, input_sps)), SPS), MOST_SPS);
    while (!suits_fft(sps))
        sps++;
    return sps;
}

bool tuner_init(tuner *t, workshop *w, const signal_plan *input, tuner_plan plan)
{
    const double input_sps = input->sample_rate / plan.baud;
    const int sps = sps_for(plan.range + fmax(FLANKS, plan.deviation + 1.5), input_sps);
    const int tone_rows = plan.longest_tone / ROW_SYMBOLS;
    *t = (tuner){.plan = plan,
                 .dial = input->dial,
                 .origin = input->frequency,
                 .tracker = tracker_for(tone_rows + ROWS_AFTER, plan.frame / ROW_SYMBOLS),
                 .row = -1};
    return wideband_init(
               &t->band, w, input,
               (wideband_plan){t->origin, plan.baud, sps, plan.chunk_size, KEPT_SYMBOLS}) &&
           spectra_init(&t->spectra, w, sps) && tone_remover_init(&t->tones, w, t->spectra.size) &&
           spectrum_search_init(&t->search, w, PASSED * fmin(input_sps, sps), plan.deviation) &&
           tape_init(&t->trackers, w, sizeof(tracker), ROWS_AHEAD + 1) &&
           synthesiser_init(&t->synthesiser, w, t->spectra.size);
}

/* In baud rates, from the origin. */
static tuning tuning_of_row(const tuner *t, int64_t row)
{
    const tuning told = tuning_at(t->dial, (double)row * ROW_SYMBOLS / t->plan.baud);
    return (tuning){(told.frequency - t->origin) / t->plan.baud,
                    fmin(told.range / t->plan.baud, t->plan.range)};
}

static void search_row(tuner *t)
{
    const tuning told = tuning_of_row(t, t->trackers.end);
    find_signals(&t->search, &t->spectra, told.frequency);
    follow_signals(&t->tracker, &t->search, (float)told.frequency, (float)told.range);
    *(tracker *)tape_extend(&t->trackers, 1) = t->tracker;
}

/* A row has its own signal or the next, as that is known by the newest search. The first track
 * never sleeps.
 */
static void set_aim(tuner *t, int i)
{
    const tracker *const now = tape_at(&t->trackers, t->row), *const ahead = now + ROWS_AHEAD,
                         *seen = now;
    while (seen < ahead && seen->tracks[i].unseen)
        seen++;
    aim *const a = &t->aims[i];
    a->active = !seen->tracks[i].unseen || is_held(now, i);
    if (!seen->tracks[i].unseen) {
        const track_state *const best = seen->tracks[i].signal == ahead->tracks[i].signal
                                            ? &ahead->tracks[i]
                                            : &seen->tracks[i];
        a->centre = follow_centre(a->centre, best->mean.frequency);
        a->deviation = best->mean.deviation;
    }
    /* A frame that can still decode lacks no more than it has had. */
    const int least = t->plan.delay / ROW_SYMBOLS, most = least + t->plan.frame / ROW_SYMBOLS;
    a->awake = i == 0 || a->active || a->lingering > 0;
    a->lingering =
        a->active ? clamped(a->lingering + 1, least, most) : max_int(a->lingering - 1, 0);
}

bool next_row(tuner *t)
{
    while (t->trackers.end <= t->row + 1 + ROWS_AHEAD) {
        const int64_t hop = t->spectra.size / 2, middle = t->spectra.bins.end * hop;
        if (middle + hop > t->band.clean)
            return false;
        add_spectrum(&t->spectra, tape_at(samples_of_band(&t->band), middle - hop));
        if (t->spectra.bins.end > SPECTRA_REACH) {
            remove_tones(&t->tones, &t->spectra, t->plan.longest_tone == 0);
            search_row(t);
        }
    }
    t->row++;
    for (int i = 0; i < TRACKS; i++)
        set_aim(t, i);
    return true;
}

void filter_track(const tuner *t, const aim *a, float cutoff, channel *c)
{
    filter_row(
        c, &t->tones.out, t->row,
        (passband){a->centre, cutoff, SKIRT, a->deviation + HUMP_CORE + (float)t->plan.lean});
}

void filter_plainly(const tuner *t, channel *c)
{
    const int centre = (int)lround(tuning_of_row(t, t->row).frequency / CENTRE_UNIT);
    filter_row(c, &t->spectra.bins, t->row,
               (passband){centre, (float)t->plan.plain_cutoff, PLAIN_SKIRT, INFINITY});
}
