/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The demodulator of BPSK, DBPSK, QPSK and OQPSK. It has no loops, which slip where our codes still
 * work.
 */
#include "carrier.h"
#include "front/converter.h"
#include "front/demodulator.h"
#include "front/spike.h"
#include "phase.h"
#include "timing.h"
#include "weights.h"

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
enum { MOST_DRIFTS = 40, SPIKE_SYMBOLS = 256 };

typedef struct psk {
    demodulator base;
    keying kind;
    bool differential;
    double centre; /* of the wide band, above the frequency that was asked for */
    converter wide;
    spike_remover spike;
    carrier carrier;
    timing timing;
    phase_finder phase;
    weigher weigher;
    int64_t blocks; /* of symbols that have gone out */
    float last;     /* the ratio of the symbol before them */
    soft_stream out;
} psk;

/* The log-likelihood ratio that two symbols are equal. */
static float alike(float a, float b)
{
    const float size = smaller(fabsf(a), fabsf(b)) + log1pf(expf(-fabsf(a) - fabsf(b))) -
                       log1pf(expf(-fabsf(fabsf(a) - fabsf(b))));
    return (a > 0) == (b > 0) ? larger(size, 0) : -larger(size, 0);
}

/* A 1 keeps the phase. A wrong symbol flips two bits, so its ratio is the cost of that pair. */
static void write_differences(psk *d, const iq *symbols, float gain, float *out)
{
    for (int k = 0; k < BLOCK_SYMBOLS; k++) {
        const float ratio = gain * symbols[k].re;
        *out++ = alike(d->last, ratio);
        *out++ = fabsf(ratio);
        d->last = ratio;
    }
}

static void write_block(psk *d, const iq *symbols, weight w)
{
    const double time = *(const double *)tape_at(&d->timing.times, d->blocks);
    soft_note note = {time,
                      (float)(d->centre + carrier_at(&d->carrier, time + BLOCK_SYMBOLS / 2.0)),
                      d->differential ? w.eye : (eye){0}, w.has_signal};
    float *out = add_soft_block(&d->out, note);
    if (d->differential) {
        write_differences(d, symbols, w.gain, out);
    } else if (d->kind == BPSK) {
        for (int k = 0; k < BLOCK_SYMBOLS; k++)
            out[k] = w.gain * symbols[k].re;
    } else {
        for (int i = 0; i < BLOCK_VALUES; i++)
            out[i] = w.gain * (&symbols->re)[i];
        note.time += BLOCK_SYMBOLS / 2.0;
        out = add_soft_block(&d->out, note);
        for (int i = 0; i < BLOCK_VALUES; i++)
            out[i] = w.gain * (&symbols->re)[BLOCK_VALUES + i];
    }
}

static void demodulate(demodulator *self, float *chunk)
{
    psk *const d = (psk *)self;
    convert(&d->wide, chunk, self->chunk_size);
    find_carrier(&d->carrier, &d->wide.out, remove_spike(&d->spike, &d->wide.out));
    find_symbols(&d->timing, &d->carrier.out);
    if (d->kind != OQPSK)
        find_phase(&d->phase, &d->timing.symbols);
    const tape *const symbols = d->kind == OQPSK ? &d->timing.symbols : &d->phase.out;
    for (weight w; weigh_block(&d->weigher, symbols, d->blocks, &w); d->blocks++)
        write_block(d, tape_at(symbols, d->blocks * BLOCK_SYMBOLS), w);
}

typedef struct band {
    double lowest, highest; /* hertz of the carrier */
} band;

/* In audio, a signal must clear its own mirror image. */
static band band_of(const signal_plan *plan)
{
    const double reach =
        fmin(fmax(SEARCH_HERTZ, SEARCHED_SHARE * plan->baud), (plan->sample_rate - plan->baud) / 2);
    const double wanted = fabs(plan->frequency), widest = fmax(AUDIO_BAND_HERTZ, 4 * plan->baud);
    if (plan->is_iq)
        return (band){plan->frequency - reach, plan->frequency + reach};
    return (band){fmax(plan->baud / 2, wanted - widest),
                  fmin((plan->sample_rate - plan->baud) / 2, fmax(widest, wanted + SEARCH_HERTZ))};
}

static demodulator *make(workshop *w, const signal_plan *plan, keying kind, bool differential)
{
    const bool fast = plan->baud >= FAST_BAUD;
    const band searched = band_of(plan);
    const double sps = plan->sample_rate / plan->baud,
                 centre = (searched.lowest + searched.highest) / 2;
    const int parts = parts_for((searched.highest - centre) / plan->baud, sps);
    const double reach = fmin((searched.highest - centre) / plan->baud, PASSED * SPS * parts),
                 step = sps / (SPS * parts);
    const int stretch = kind != BPSK ? QPSK_STRETCH : fast ? FAST_BPSK_STRETCH : BPSK_STRETCH;
    const int together = kind == BPSK ? BPSK_TERM : QPSK_TERM, span = fast ? FAST_SPAN : SPAN;
    const int kept = 2 * stretch + 48 * span + 2 * TERMS_AHEAD * together;
    const int chunk_size = (int)fmin(ceil(sps * stretch / 2), LARGEST_CHUNK);
    const double drift = fmin(DRIFT_HERTZ_A_SECOND / plan->baud / plan->baud,
                              MOST_DRIFTS * drift_step(kind, stretch));
    psk *const d = take_memory(w, 1, sizeof *d);
    if (!d)
        return NULL;
    *d = (psk){{demodulate, chunk_size, 1, {&d->out}},
               kind,
               differential,
               .centre = (centre - plan->frequency) / plan->baud};
    const conversion wanted = {plan->is_iq ? 2 : 1,
                               2,
                               centre / plan->sample_rate,
                               step,
                               0,
                               chunk_size,
                               (int64_t)(STRETCHES_AHEAD + 7) * stretch / 2 * SPS * parts};
    return converter_init(&d->wide, w, wanted) &&
                   spike_remover_init(&d->spike, w, -wanted.shift * step,
                                      SPIKE_SYMBOLS * SPS * parts) &&
                   carrier_init(&d->carrier, w,
                                (carrier_plan){kind, stretch, parts, -reach, reach, drift, kept}) &&
                   timing_init(&d->timing, w, kind, span, kept) &&
                   phase_finder_init(&d->phase, w, kind, together, kept) &&
                   weigher_init(&d->weigher, w, kind, plan->baud) &&
                   soft_stream_init(&d->out, w, differential,
                                    4 * stretch / BLOCK_VALUES + KEPT_BLOCKS)
               ? &d->base
               : NULL;
}

static softrs_status make_checked(workshop *w, const signal_plan *plan, bool differential,
                                  demodulator **made, softrs_error *error)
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
                                                   : OQPSK,
                 differential);
    return SOFTRS_OK;
}

softrs_status make_psk_demodulator(workshop *w, const signal_plan *plan, demodulator **made,
                                   softrs_error *error)
{
    return make_checked(w, plan, false, made, error);
}

softrs_status make_dbpsk_demodulator(workshop *w, const signal_plan *plan, demodulator **made,
                                     softrs_error *error)
{
    return make_checked(w, plan, true, made, error);
}
