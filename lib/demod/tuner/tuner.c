/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tuner.h"

/* Hops for which a track is active before its signal is seen, and at least after it is gone. */
enum { HOPS_AHEAD = 3, HOPS_AFTER = 2 };

/*
 * Symbols of the wide band that are kept, as the DC blocker and a chunk run ahead of the spectra.
 */
enum { KEPT_SYMBOLS = 1024 };

/*
 * Baud rates that the wide band has beyond the search range. They hold a signal's flanks, even if
 * its modulation index is 5 and the link does not say so.
 */
static const double FLANKS = 3;

/*
 * The most samples a symbol of the wide band. It limits the work, and narrows the search range
 * under 110 baud.
 */
enum { MOST_SPS = SPS << (OUTPUT_RATES - 1) };

/*
 * Half the width of a channel filter's transition band, in baud rates. The plain channel's is
 * steeper, because like the classic receiver it has nothing else against neighbours.
 */
static const float SKIRT = 0.2F, PLAIN_SKIRT = 0.05F;

/* Half the width of one lobe of a signal's spectrum, in baud rates. */
static const float LOBE_HALF_WIDTH = 0.5F;

static bool suits_fft(int size)
{
    for (int factor = 2; factor <= 7; factor++)
        while (size % factor == 0)
            size /= factor;
    return size == 1;
}

static int sps_for(double half_width, double input_sps)
{
    int sps = (int)within(ceil(fmin(half_width / PASSBAND_SHARE, input_sps)), SPS, MOST_SPS);
    while (!suits_fft(sps))
        sps++;
    return sps;
}

bool tuner_init(tuner *t, arena *mem, const signal_plan *input, tuner_plan plan)
{
    const double input_sps = input->sample_rate / plan.baud;
    const int sps = sps_for(plan.range + fmax(FLANKS, plan.deviation + 1.5), input_sps);
    const int tone_hops = plan.longest_tone / HOP_SYMBOLS;
    *t = (tuner){.plan = plan,
                 .tunings = input->tunings,
                 .origin = input->frequency,
                 .tracker = tracker_for(tone_hops + HOPS_AFTER, plan.frame / HOP_SYMBOLS),
                 .hop = -1};
    return wideband_init(
               &t->band, mem, input,
               (wideband_plan){t->origin, plan.baud, sps, plan.chunk_size, KEPT_SYMBOLS}) &&
           spectra_init(&t->spectra, mem, sps) &&
           tone_remover_init(&t->tones, mem, t->spectra.size) &&
           spectrum_search_init(&t->search, mem, PASSBAND_SHARE * fmin(input_sps, sps),
                                plan.deviation) &&
           tape_init(&t->trackers, mem, sizeof(tracker), HOPS_AHEAD + 1) &&
           synthesis_bank_init(&t->bank, mem, t->spectra.size);
}

/* The user's tuning at a hop, in baud rates from the origin. */
static tuning tuning_of_hop(const tuner *t, int64_t hop)
{
    const tuning tuned = tuning_at(t->tunings, (double)hop * HOP_SYMBOLS / t->plan.baud);
    return (tuning){(tuned.frequency - t->origin) / t->plan.baud,
                    fmin(tuned.range / t->plan.baud, t->plan.range)};
}

static void search_hop(tuner *t)
{
    const tuning tuned = tuning_of_hop(t, t->trackers.end);
    find_signals(&t->search, &t->spectra, tuned.frequency);
    follow_signals(&t->tracker, &t->search, (float)tuned.frequency, (float)tuned.range);
    *(tracker *)tape_extend(&t->trackers, 1) = t->tracker;
}

/*
 * Sets a track for the signal that it has in this hop, or gets within HOPS_AHEAD, by the newest
 * estimate of that signal. The first track never sleeps.
 */
static void update_setting(tuner *t, int i)
{
    const tracker *const now = tape_at(&t->trackers, t->hop), *const ahead = now + HOPS_AHEAD,
                         *seen = now;
    while (seen < ahead && seen->tracks[i].unseen)
        seen++;
    track_setting *const setting = &t->settings[i];
    setting->active = !seen->tracks[i].unseen || is_held(now, i);
    if (!seen->tracks[i].unseen) {
        const track_state *const best = seen->tracks[i].signal == ahead->tracks[i].signal
                                            ? &ahead->tracks[i]
                                            : &seen->tracks[i];
        setting->centre = follow_centre(setting->centre, best->mean.frequency);
        setting->deviation = best->mean.deviation;
    }
    /*
     * It stays awake for as long as it was active, within bounds: a frame that can still be decoded
     * has no more missing than was received.
     */
    const int least = t->plan.delay / HOP_SYMBOLS, most = least + t->plan.frame / HOP_SYMBOLS;
    setting->awake = i == 0 || setting->active || setting->hang > 0;
    setting->hang =
        setting->active ? clamped(setting->hang + 1, least, most) : max_int(setting->hang - 1, 0);
}

bool next_hop(tuner *t)
{
    while (t->trackers.end <= t->hop + 1 + HOPS_AHEAD) {
        const int64_t hop_samples = t->spectra.size / 2, middle = t->spectra.bins.end * hop_samples;
        if (middle + hop_samples > t->band.clean)
            return false;
        add_spectrum(&t->spectra, tape_at(samples_of_band(&t->band), middle - hop_samples));
        if (t->spectra.bins.end > SPECTRA_REACH) {
            remove_tones(&t->tones, &t->spectra, t->plan.longest_tone == 0);
            search_hop(t);
        }
    }
    t->hop++;
    for (int i = 0; i < TRACKS; i++)
        update_setting(t, i);
    return true;
}

void filter_track(const tuner *t, const track_setting *setting, float cutoff, channel_filter *c)
{
    filter_hop(c, &t->tones.out, t->hop,
               (passband){setting->centre, cutoff, SKIRT,
                          setting->deviation + LOBE_HALF_WIDTH + (float)t->plan.most_bias});
}

void filter_plainly(const tuner *t, channel_filter *c)
{
    const int centre = (int)lround(tuning_of_hop(t, t->hop).frequency / CENTRE_UNIT);
    filter_hop(c, &t->spectra.bins, t->hop,
               (passband){centre, (float)t->plan.plain_cutoff, PLAIN_SKIRT, INFINITY});
}
