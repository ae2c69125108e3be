/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulator of BPSK, QPSK and OQPSK. It has no loops, which slip where our codes still
 * work.
 */
#include "carrier.h"
#include "front/wideband.h"
#include "phase.h"
#include "snr.h"
#include "timing.h"
#include "tone_filter.h"

#include <string.h>

static const double DRIFT_HERTZ_A_SECOND = 200, SEARCHED_SHARE = 0.11, AUDIO_BAND_HERTZ = 24000;
static const double FEWEST_IQ_SAMPLES = 2, FEWEST_AUDIO_SAMPLES = 3; /* a symbol */

/* From this baud rate on, signals run without a break, and Doppler is slow beside the symbols. */
static const double FAST_BAUD = 50000;

/*
 * Symbols that show the carrier of the weakest signal that decodes, and that make a term of its
 * phase.
 */
enum {
    BPSK_STRETCH = 512,
    FAST_BPSK_STRETCH = 2048,
    QPSK_STRETCH = 4096,
    BPSK_TERM = 4,
    QPSK_TERM = 32
};

/* Symbols of a tick of the clock. The longer still allows 3,000 ppm. */
enum { SPAN = 64, FAST_SPAN = 128 };

/* A search costs as much as its steps of drift, so slow signals are followed less far. */
enum { MOST_DRIFTS = 40 };

/* Baud rates by which a carrier in audio must clear its own mirror image. */
static const double LOWEST_IN_AUDIO = 0.25;

/* Hertz of the carrier. */
typedef struct band {
    double lowest, highest;
} band;

/* From a track's carrier to its soft values. */
typedef struct follower {
    fix previous;
    carrier carrier;
    timing timing;
    phase_finder phase;
    weigher weigher;
    int64_t blocks; /* of symbols that have gone out */
    soft_stream out;
} follower;

typedef struct psk {
    demodulator base;
    signal_plan plan;
    keying kind;
    band possible;
    double reach;  /* hertz to each side of the wide band's middle that are searched */
    double origin; /* hertz at which the wide band has its zero */
    int linger;    /* stretches after which nothing of a signal is left to come out */
    wideband wide;
    tone_filter tones;
    carrier_search search;
    follower followers[CARRIER_TRACKS];
} psk;

static void write_block(const psk *d, follower *f, const iq *symbols, weight w)
{
    const double time = *(const double *)tape_at(&f->timing.times, f->blocks);
    const double above = (d->origin - d->plan.frequency) / d->plan.baud;
    const fix found = carrier_at(&f->carrier, time + BLOCK_SYMBOLS / 2.0);
    soft_note note = {time, (float)(above + found.frequency), w.eye, w.has_signal, found.has_tone};
    float *out = add_soft_block(&f->out, note);
    if (d->kind == BPSK) {
        for (int k = 0; k < BLOCK_SYMBOLS; k++)
            out[k] = w.gain * symbols[k].re;
        return;
    }
    for (int i = 0; i < BLOCK_VALUES; i++)
        out[i] = w.gain * (&symbols->re)[i];
    note.time += BLOCK_SYMBOLS / 2.0;
    out = add_soft_block(&f->out, note);
    for (int i = 0; i < BLOCK_VALUES; i++)
        out[i] = w.gain * (&symbols->re)[BLOCK_VALUES + i];
}

static double within(double value, double least, double most)
{
    return fmax(fmin(value, most), least);
}

/* The wide band's, in hertz. In audio the sign of a frequency means nothing. */
static double middle_for(const psk *d, double frequency)
{
    return within(d->plan.is_iq ? frequency : fabs(frequency), d->possible.lowest + d->reach,
                  d->possible.highest - d->reach);
}

static search_window window_at(const psk *d, double time)
{
    const tuning told = tuning_at(d->plan.dial, time / d->plan.baud);
    const double middle = middle_for(d, told.frequency), baud = d->plan.baud;
    const double wanted = d->plan.is_iq ? told.frequency : fabs(told.frequency);
    const double lowest = middle - d->reach, highest = middle + d->reach;
    return (search_window){(middle - d->origin) / baud,
                           (within(wanted - told.range, lowest, highest) - d->origin) / baud,
                           (within(wanted + told.range, lowest, highest) - d->origin) / baud,
                           (wanted - d->origin) / baud, told.range / baud};
}

static void follow(const psk *d, follower *f, const iq *samples, fix found)
{
    remove_carrier(&f->carrier, samples, f->previous, found);
    find_symbols(&f->timing, &f->carrier.out,
                 d->plan.is_iq ? INFINITY : 2 * (d->origin / d->plan.baud + found.frequency));
    if (d->kind != OQPSK)
        find_phase(&f->phase, &f->timing.symbols);
    const tape *const symbols = d->kind == OQPSK ? &f->timing.symbols : &f->phase.out;
    for (weight w; weigh_block(&f->weigher, symbols, f->blocks, &w); f->blocks++)
        write_block(d, f, tape_at(symbols, f->blocks * BLOCK_SYMBOLS), w);
}

/* The track that had the latest signal never sleeps, as a weak one can have no tone to wake it. */
static bool is_awake(const psk *d, int track)
{
    const carrier_track *const tracks = d->search.tracks;
    const int latest = d->search.plan.tracks > 1 && tracks[1].sure_place > tracks[0].sure_place;
    return track == latest || d->search.place - tracks[track].sure_place <= d->linger;
}

static void demodulate(demodulator *self, float *chunk, int count)
{
    psk *const d = (psk *)self;
    carrier_search *const s = &d->search;
    const tape *const wide = samples_of_band(&d->wide);
    const int hop_symbols = s->plan.symbols / 2;
    extend_wideband(&d->wide, chunk, count, middle_for(d, d->plan.dial->now.frequency));
    const int64_t clean = filter_tones(&d->tones, &d->wide);
    while ((s->place + 1) * hop_of(s) <= clean) {
        search_stretch(s, wide, window_at(d, (double)(s->place * hop_symbols)));
        if (s->channels.has_tones && !can_be_tones(&d->plan))
            wake_tone_filter(&d->tones);
        const int64_t hop = s->place - 2 - STRETCHES_AHEAD;
        for (int i = 0; hop >= -1 && i < s->plan.tracks; i++) {
            const fix found = choose_frequency(s, i);
            if (hop >= 0 && is_awake(d, i))
                follow(d, &d->followers[i], tape_at(wide, hop * hop_of(s)), found);
            pass_time(self, i, is_awake(d, i), hop >= 0 ? hop_symbols : 0);
            d->followers[i].previous = found;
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
 * The multiple of SPS samples a symbol that holds a signal up to `reach` away with its flanks, or
 * all that the input has. Its bound limits the work, and so the search under 110 baud.
 */
static int parts_for(double reach, double samples_a_symbol)
{
    const double flanks = 1.4, most = 64;
    return (int)fmin(ceil(fmin((reach + flanks) / PASSED, samples_a_symbol) / SPS), most);
}

static demodulator *make(workshop *w, const signal_plan *plan, keying kind)
{
    psk *const d = take_memory(w, 1, sizeof *d);
    if (!d)
        return NULL;
    const bool fast = plan->baud >= FAST_BAUD;
    const double sps = plan->sample_rate / plan->baud;
    const int stretch = kind != BPSK ? QPSK_STRETCH : fast ? FAST_BPSK_STRETCH : BPSK_STRETCH;
    const int together = kind == BPSK ? BPSK_TERM : QPSK_TERM, span = fast ? FAST_SPAN : SPAN;
    const int kept = 2 * stretch + 48 * span + 2 * TERMS_AHEAD * together;
    const int chunk_size = (int)fmin(ceil(sps * stretch / 2), LARGEST_CHUNK);
    const double drift = fmin(DRIFT_HERTZ_A_SECOND / plan->baud / plan->baud,
                              MOST_DRIFTS * drift_step(kind, stretch));
    *d = (psk){{demodulate, chunk_size, .hertz_a_unit = plan->baud}, *plan, .kind = kind};
    choose_band(d);
    const int parts = parts_for(d->reach / plan->baud, sps);
    d->reach = fmin(d->reach, PASSED * SPS * parts * plan->baud);
    d->origin = middle_for(d, plan->frequency);
    const int frame = symbols_of_longest_frame(plan);
    d->linger = 2 * (frame + 2 * kept) / stretch;
    /* The packets of two transport streams must not be mixed. */
    const bool holds_two =
        2 * d->reach > CHANNEL_SPACING * plan->baud && !plan->link->transport_stream;
    const carrier_plan search = {.kind = kind,
                                 .symbols = stretch,
                                 .parts = parts,
                                 .drift = drift,
                                 .least = (d->possible.lowest - d->origin) / plan->baud,
                                 .most = (d->possible.highest - d->origin) / plan->baud,
                                 .tracks = holds_two ? CARRIER_TRACKS : 1,
                                 .frame = frame};
    bool made = wideband_init(&d->wide, w, plan,
                              (wideband_plan){d->origin, plan->baud, SPS * parts, chunk_size,
                                              (STRETCHES_AHEAD + 10) * stretch / 2}) &&
                carrier_search_init(&d->search, w, search) &&
                tone_filter_init(&d->tones, w, SPS * parts);
    if (!can_be_tones(plan))
        wake_tone_filter(&d->tones);
    for (int i = 0; made && i < search.tracks; i++) {
        follower *const f = &d->followers[i];
        f->out.has_ratios = true;
        add_branch(&d->base, &f->out, i);
        made = carrier_init(&f->carrier, w, &d->search, kept) &&
               timing_init(&f->timing, w, kind, span, kept) &&
               phase_finder_init(&f->phase, w, kind, together, kept) &&
               weigher_init(&f->weigher, w, kind, plan->baud) &&
               soft_stream_init(&f->out, w, false, 4 * stretch / BLOCK_VALUES + KEPT_BLOCKS);
    }
    return made ? &d->base : NULL;
}

softrs_status make_psk_demodulator(workshop *w, const signal_plan *plan, demodulator **made,
                                   softrs_error *error)
{
    const char *const modulation = plan->link->options.modulation;
    const double least = plan->baud * (plan->is_iq ? FEWEST_IQ_SAMPLES : FEWEST_AUDIO_SAMPLES);
    if (plan->sample_rate < least)
        return REFUSE(
            error, SOFTRS_INVALID,
            "sample_rate = %.10g is too low for PSK at %.10g baud, which needs %.10g or more%s",
            plan->sample_rate, plan->baud, least, plan->is_iq ? "" : " in audio");
    *made = make(w, plan,
                 strcmp(modulation, "bpsk") == 0   ? BPSK
                 : strcmp(modulation, "qpsk") == 0 ? QPSK
                                                   : OQPSK);
    return SOFTRS_OK;
}
