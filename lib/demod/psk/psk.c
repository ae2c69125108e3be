/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulator of BPSK, QPSK and OQPSK. It finds the carrier, the clock, the phase and the noise
 * in turn, each from a window around the symbol. Feedback loops would slip in noise that the codes
 * can still correct.
 */
#include "carrier.h"
#include "front/wideband.h"
#include "phase.h"
#include "snr.h"
#include "timing.h"
#include "tone_filter.h"

#include <string.h>

/* The fastest drift of the carrier that is followed, in hertz a second. */
static const double DRIFT_HERTZ_A_SECOND = 200;

/* In IQ the search range is this share of the baud rate, where that is more than SEARCH_HERTZ. */
static const double SEARCHED_SHARE = 0.11;

/* Hertz of audio that are searched, or more for a fast signal or a high tuned frequency. */
static const double AUDIO_BAND_HERTZ = 24000;

/* The fewest input samples a symbol that are accepted, in IQ and in audio. */
static const double FEWEST_IQ_SAMPLES = 2, FEWEST_AUDIO_SAMPLES = 3;

/*
 * The baud rate from which longer windows are used. Such signals run without a break, and their
 * Doppler shift changes little in a symbol.
 */
static const double FAST_BAUD = 50000;

/* Symbols of a segment: enough to show the carrier of the weakest signal that decodes. */
enum { BPSK_SEGMENT = 512, FAST_BPSK_SEGMENT = 2048, QPSK_SEGMENT = 4096 };

/* Symbols that are summed into one term of the phase estimator. */
enum { BPSK_TERM = 4, QPSK_TERM = 32 };

/* Symbols in one measurement of the clock. The longer still allows a clock error of 3,000 ppm. */
enum { CLOCK_INTERVAL = 64, FAST_CLOCK_INTERVAL = 128 };

/* The most steps of drift to each side. Each costs an FFT, so slow signals get a smaller range. */
enum { MOST_DRIFTS = 40 };

/* The lowest carrier in audio, in baud rates, which keeps it clear of its own mirror image. */
static const double LOWEST_IN_AUDIO = 0.25;

/* A range of carrier frequencies, in hertz. */
typedef struct band {
    double lowest, highest;
} band;

/* The stages from one track's carrier to its soft values. */
typedef struct track_demodulator {
    carrier_estimate previous;
    carrier carrier;
    timing timing;
    phase_estimator phase;
    snr_estimator snr;
    int64_t blocks; /* of symbols that have gone out */
    soft_stream out;
} track_demodulator;

typedef struct psk {
    demodulator base;
    signal_plan plan;
    psk_kind kind;
    band possible;
    double reach;  /* hertz to each side of the wide band's middle that are searched */
    double origin; /* hertz at which the wide band has its zero */
    int hang;      /* segments after which nothing of a signal is left to come out */
    wideband wide;
    tone_filter tones;
    carrier_search search;
    track_demodulator tracks[CARRIER_TRACKS];
} psk;

static void write_block(const psk *d, track_demodulator *track, const iq *symbols, block_snr snr)
{
    const double time = *(const double *)tape_at(&track->timing.times, track->blocks);
    const double above = (d->origin - d->plan.frequency) / d->plan.baud;
    const carrier_estimate found = carrier_at(&track->carrier, time + BLOCK_SYMBOLS / 2.0);
    soft_note note = {time, (float)(above + found.frequency), snr.eye, snr.has_signal,
                      found.has_tone};
    float *out = add_soft_block(&track->out, note);
    if (d->kind == BPSK) {
        for (int k = 0; k < BLOCK_SYMBOLS; k++)
            out[k] = snr.gain * symbols[k].re;
        return;
    }
    for (int i = 0; i < BLOCK_VALUES; i++)
        out[i] = snr.gain * (&symbols->re)[i];
    note.time += BLOCK_SYMBOLS / 2.0;
    out = add_soft_block(&track->out, note);
    for (int i = 0; i < BLOCK_VALUES; i++)
        out[i] = snr.gain * (&symbols->re)[BLOCK_VALUES + i];
}

/* The middle of the wide band for a tuning, in hertz. In audio a frequency's sign means nothing. */
static double middle_for(const psk *d, double frequency)
{
    return within(d->plan.is_iq ? frequency : fabs(frequency), d->possible.lowest + d->reach,
                  d->possible.highest - d->reach);
}

static search_window window_at(const psk *d, double time)
{
    const tuning tuned = tuning_at(d->plan.tunings, time / d->plan.baud);
    const double middle = middle_for(d, tuned.frequency), baud = d->plan.baud;
    const double wanted = d->plan.is_iq ? tuned.frequency : fabs(tuned.frequency);
    const double lowest = middle - d->reach, highest = middle + d->reach;
    return (search_window){(middle - d->origin) / baud,
                           (within(wanted - tuned.range, lowest, highest) - d->origin) / baud,
                           (within(wanted + tuned.range, lowest, highest) - d->origin) / baud,
                           (wanted - d->origin) / baud, tuned.range / baud};
}

static void demodulate_track(const psk *d, track_demodulator *track, const iq *samples,
                             carrier_estimate found)
{
    remove_carrier(&track->carrier, samples, track->previous, found);
    find_symbols(&track->timing, &track->carrier.out,
                 d->plan.is_iq ? INFINITY : 2 * (d->origin / d->plan.baud + found.frequency));
    if (d->kind != OQPSK)
        find_phase(&track->phase, &track->timing.symbols);
    const tape *const symbols = d->kind == OQPSK ? &track->timing.symbols : &track->phase.out;
    for (block_snr snr; estimate_snr(&track->snr, symbols, track->blocks, &snr); track->blocks++)
        write_block(d, track, tape_at(symbols, track->blocks * BLOCK_SYMBOLS), snr);
}

/* The track that had the latest signal never sleeps, as a weak one can have no tone to wake it. */
static bool is_awake(const psk *d, int track)
{
    const carrier_track *const tracks = d->search.tracks;
    const int latest = d->search.plan.tracks > 1 && tracks[1].sure_place > tracks[0].sure_place;
    return track == latest || d->search.place - tracks[track].sure_place <= d->hang;
}

static void demodulate(demodulator *self, float *chunk, int count)
{
    psk *const d = (psk *)self;
    carrier_search *const s = &d->search;
    const tape *const wide = samples_of_band(&d->wide);
    const int hop_symbols = s->plan.symbols / 2;
    extend_wideband(&d->wide, chunk, count, middle_for(d, d->plan.tunings->now.frequency));
    const int64_t clean = filter_tones(&d->tones, &d->wide);
    while ((s->place + 1) * hop_of(s) <= clean) {
        search_segment(s, wide, window_at(d, (double)(s->place * hop_symbols)));
        if (s->channeliser.has_tones && !can_be_tones(&d->plan))
            wake_tone_filter(&d->tones);
        const int64_t hop = s->place - 2 - SEGMENTS_AHEAD;
        for (int i = 0; hop >= -1 && i < s->plan.tracks; i++) {
            const carrier_estimate found = choose_frequency(s, i);
            if (hop >= 0 && is_awake(d, i))
                demodulate_track(d, &d->tracks[i], tape_at(wide, hop * hop_of(s)), found);
            pass_time(self, i, is_awake(d, i), hop >= 0 ? hop_symbols : 0);
            d->tracks[i].previous = found;
        }
    }
}

/* In audio the whole band is searched, as users seldom know the carrier. */
static void choose_band(psk *d)
{
    const signal_plan *const plan = &d->plan;
    const double highest = (plan->sample_rate - plan->baud) / 2,
                 lowest = LOWEST_IN_AUDIO * plan->baud;
    const double wanted = fabs(plan->frequency), widest = fmax(AUDIO_BAND_HERTZ, 4 * plan->baud);
    d->possible = plan->is_iq ? (band){-INFINITY, INFINITY} : (band){lowest, highest};
    d->reach =
        plan->is_iq
            ? fmin(fmax(SEARCH_HERTZ, SEARCHED_SHARE * plan->baud), highest)
            : (fmin(highest, fmax(widest, wanted + SEARCH_HERTZ)) - fmax(lowest, wanted - widest)) /
                  2;
}

/*
 * The oversampling that holds a signal up to `reach` away with its flanks, or all that the input
 * has. Its upper bound limits the work, and narrows the search range under 110 baud.
 */
static int oversampling_for(double reach, double samples_a_symbol)
{
    /* Baud rates from a carrier that hold its flanks, and the largest oversampling. */
    const double flanks = 1.4, most = 64;
    return (int)fmin(ceil(fmin((reach + flanks) / PASSBAND_SHARE, samples_a_symbol) / SPS), most);
}

static demodulator *make(arena *mem, const signal_plan *plan, psk_kind kind)
{
    psk *const d = arena_alloc(mem, 1, sizeof *d);
    if (!d)
        return NULL;
    const bool fast = plan->baud >= FAST_BAUD;
    const double sps = plan->sample_rate / plan->baud;
    const int segment = kind != BPSK ? QPSK_SEGMENT : fast ? FAST_BPSK_SEGMENT : BPSK_SEGMENT;
    const int summed = kind == BPSK ? BPSK_TERM : QPSK_TERM,
              interval = fast ? FAST_CLOCK_INTERVAL : CLOCK_INTERVAL;
    const int kept = 2 * segment + 48 * interval + 2 * TERMS_AHEAD * summed;
    const int chunk_size = (int)fmin(ceil(sps * segment / 2), LARGEST_CHUNK);
    const double drift = fmin(DRIFT_HERTZ_A_SECOND / plan->baud / plan->baud,
                              MOST_DRIFTS * drift_step(kind, segment));
    *d = (psk){{demodulate, chunk_size, .hertz_a_unit = plan->baud}, *plan, .kind = kind};
    choose_band(d);
    const int oversampling = oversampling_for(d->reach / plan->baud, sps);
    d->reach = fmin(d->reach, PASSBAND_SHARE * SPS * oversampling * plan->baud);
    d->origin = middle_for(d, plan->frequency);
    const int frame = symbols_of_longest_frame(plan);
    d->hang = 2 * (frame + 2 * kept) / segment;
    /* The packets of two transport streams must not be mixed. */
    const bool holds_two =
        2 * d->reach > CHANNEL_SPACING * plan->baud && !plan->link->transport_stream;
    const carrier_plan search = {.kind = kind,
                                 .symbols = segment,
                                 .oversampling = oversampling,
                                 .drift = drift,
                                 .least = (d->possible.lowest - d->origin) / plan->baud,
                                 .most = (d->possible.highest - d->origin) / plan->baud,
                                 .tracks = holds_two ? CARRIER_TRACKS : 1,
                                 .frame = frame};
    bool made = wideband_init(&d->wide, mem, plan,
                              (wideband_plan){d->origin, plan->baud, SPS * oversampling, chunk_size,
                                              (SEGMENTS_AHEAD + 10) * segment / 2}) &&
                carrier_search_init(&d->search, mem, search) &&
                tone_filter_init(&d->tones, mem, SPS * oversampling);
    if (!can_be_tones(plan))
        wake_tone_filter(&d->tones);
    for (int i = 0; made && i < search.tracks; i++) {
        track_demodulator *const track = &d->tracks[i];
        track->out.has_ratios = true;
        add_stream(&d->base, &track->out, i);
        made = carrier_init(&track->carrier, mem, &d->search, kept) &&
               timing_init(&track->timing, mem, kind, interval, kept) &&
               phase_estimator_init(&track->phase, mem, kind, summed, kept) &&
               snr_estimator_init(&track->snr, mem, kind, plan->baud) &&
               soft_stream_init(&track->out, mem, false, 4 * segment / BLOCK_VALUES + KEPT_BLOCKS);
    }
    return made ? &d->base : NULL;
}

softrs_status make_psk_demodulator(arena *mem, const signal_plan *plan, demodulator **made,
                                   softrs_error *error)
{
    const char *const modulation = plan->link->options.modulation;
    const double least = plan->baud * (plan->is_iq ? FEWEST_IQ_SAMPLES : FEWEST_AUDIO_SAMPLES);
    if (plan->sample_rate < least)
        return REFUSE(
            error, SOFTRS_INVALID,
            "sample_rate = %.10g is too low for PSK at %.10g baud, which needs %.10g or more%s",
            plan->sample_rate, plan->baud, least, plan->is_iq ? "" : " in audio");
    *made = make(mem, plan,
                 strcmp(modulation, "bpsk") == 0   ? BPSK
                 : strcmp(modulation, "qpsk") == 0 ? QPSK
                                                   : OQPSK);
    return SOFTRS_OK;
}
