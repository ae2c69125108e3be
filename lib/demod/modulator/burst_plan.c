/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "burst_plan.h"

#include "pulses.h"

#include "core/support.h"

#include <math.h>

/*
 * The most symbols in a preamble, tail, ramp or gap, and the most samples a symbol. With these two
 * limits, a burst's samples are counted exactly in a double.
 */
enum { MOST_SYMBOLS = 100000000 };
static const double MOST_SAMPLES_A_SYMBOL = 1e6;

/* The largest amplitude that is accepted, which is far above the full scale of any sink. */
static const double MOST_AMPLITUDE = 1e10;

/* The default bandwidth-time product of FSK's Gaussian filter, and the default roll-off of PSK. */
static const double USUAL_BT = 0.5, USUAL_ROLLOFF = 0.35;

/*
 * PSK's default carrier in audio, in hertz, up to SLOW_BAUD and above it, as gr-satellites expects.
 */
static const double SLOW_AUDIO_CARRIER = 1500, FAST_AUDIO_CARRIER = 12000, SLOW_BAUD = 2400;

/* The bits that the G3RUH scrambler remembers. */
enum { G3RUH_MEMORY = 17 };

static int line_memory_of(const softrs_link_info *link)
{
    const char *const precoding = link->options.precoding;
    int memory = precoding && strcmp(precoding, "none") != 0;
    for (size_t i = 0; i < link->setting_count; i++)
        if (strcmp(link->settings[i].key, "g3ruh") == 0 &&
            strcmp(link->settings[i].value, "true") == 0)
            memory += G3RUH_MEMORY;
    return memory;
}

static softrs_status take_link(const softrs_link_info *link, burst_plan *plan, softrs_error *error)
{
    const softrs_status status = read_waveform(link->waveform, link, &plan->waveform, error);
    if (status)
        return status;
    plan->baud = link->options.baud;
    plan->rails = link->values_per_second > plan->baud ? 2 : 1;
    plan->is_offset = plan->rails > 1 && strcmp(link->options.modulation, "oqpsk") == 0;
    plan->chips_a_symbol = chips_a_symbol(link);
    plan->chip_rate = plan->baud * plan->chips_a_symbol;
    plan->line_memory = line_memory_of(link) + (plan->waveform == WAVEFORM_DBPSK);
    memcpy(plan->tones, link->tones, sizeof plan->tones);
    return SOFTRS_OK;
}

static softrs_status resolve_lengths(burst_plan *plan, softrs_error *error)
{
    softrs_modulator_options *const o = &plan->options;
    const struct {
        const char *name;
        int symbols;
    } parts[] = {{"preamble", o->preamble}, {"tail", o->tail}, {"ramp", o->ramp}, {"gap", o->gap}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (parts[i].symbols < 0 || parts[i].symbols > MOST_SYMBOLS)
            return REFUSE(error, SOFTRS_INVALID, "%s = %d must be from 0 to %d symbols",
                          parts[i].name, parts[i].symbols, MOST_SYMBOLS);
    o->preamble = max_int(o->preamble, plan->line_memory);
    return SOFTRS_OK;
}

static double or_usual(double given, double usual)
{
    return given != 0 ? given : usual;
}

static softrs_status resolve_psk(burst_plan *plan, softrs_error *error)
{
    softrs_modulator_options *const o = &plan->options;
    if (o->deviation != 0 || o->bt != 0)
        return REFUSE(error, SOFTRS_INVALID,
                      "%s = %g is for fsk and afsk, but the waveform is %s; leave it out",
                      o->bt != 0 ? "bt" : "deviation", or_usual(o->bt, o->deviation),
                      waveform_name(plan->waveform));
    o->rolloff = or_usual(o->rolloff, USUAL_ROLLOFF);
    if (!(o->rolloff >= LEAST_ROLLOFF && o->rolloff <= 1))
        return REFUSE(error, SOFTRS_INVALID, "rolloff = %g must be from %g to 1", o->rolloff,
                      LEAST_ROLLOFF);
    plan->bandwidth = (1 + o->rolloff) * plan->chip_rate;
    return SOFTRS_OK;
}

static softrs_status resolve_fm(burst_plan *plan, double index, softrs_error *error)
{
    softrs_modulator_options *const o = &plan->options;
    const bool has_tones = plan->waveform == WAVEFORM_AFSK;
    if (o->rolloff != 0)
        return REFUSE(error, SOFTRS_INVALID,
                      "rolloff = %g is for PSK, but the waveform is %s, which takes bt", o->rolloff,
                      waveform_name(plan->waveform));
    o->bt = or_usual(o->bt, has_tones ? INFINITY : USUAL_BT);
    if (!(o->bt >= LEAST_BT))
        return REFUSE(error, SOFTRS_INVALID, "bt = %g must be %g or more, or inf for no filter",
                      o->bt, LEAST_BT);
    o->deviation = or_usual(o->deviation, has_tones ? AFSK_DEVIATION : index * plan->chip_rate / 2);
    if (!(o->deviation > 0 && isfinite(o->deviation)))
        return REFUSE(error, SOFTRS_INVALID, "deviation = %g must be a number of hertz over 0",
                      o->deviation);
    /* Carson's rule. */
    plan->bandwidth =
        2 * (o->deviation + (has_tones ? higher_tone(plan->tones) : plan->chip_rate / 2));
    return SOFTRS_OK;
}

static double least_sample_rate(const burst_plan *plan)
{
    if (plan->is_iq)
        return plan->bandwidth;
    if (is_psk(plan->waveform))
        return 2 * plan->bandwidth;
    /* FSK's audio ends at the first null of its spectrum, and AFSK's is FSK around its tones. */
    return plan->chip_rate + (plan->waveform == WAVEFORM_FSK
                                  ? plan->chip_rate
                                  : fmax(2 * higher_tone(plan->tones), plan->chip_rate));
}

static softrs_status check_sample_rate(const burst_plan *plan, softrs_error *error)
{
    const double rate = plan->options.sample_rate,
                 least = fmax(least_sample_rate(plan), plan->chip_rate),
                 most = MOST_SAMPLES_A_SYMBOL * plan->baud;
    if (!(rate >= least))
        return REFUSE(error, SOFTRS_INVALID,
                      "sample_rate = %.10g is too low for %s at %.10g baud in %s, which needs "
                      "%.10g or more",
                      rate, waveform_name(plan->waveform), plan->baud, plan->is_iq ? "IQ" : "audio",
                      ceil(least));
    if (rate > most)
        return REFUSE(error, SOFTRS_LIMIT,
                      "sample_rate = %.10g is over the limit at %.10g baud, which is %.10g", rate,
                      plan->baud, most);
    return SOFTRS_OK;
}

static softrs_status place_carrier(burst_plan *plan, softrs_error *error)
{
    softrs_modulator_options *const o = &plan->options;
    if (!plan->is_iq && !is_psk(plan->waveform))
        return o->frequency == 0 ? SOFTRS_OK
                                 : refuse_in_fm_audio("frequency", o->frequency, "radio", error);
    const double highest = (o->sample_rate - plan->bandwidth) / 2,
                 lowest = plan->is_iq ? -highest : plan->bandwidth / 2,
                 usual = plan->baud <= SLOW_BAUD ? SLOW_AUDIO_CARRIER : FAST_AUDIO_CARRIER;
    if (!plan->is_iq && o->frequency == 0)
        o->frequency = fmin(fmax(usual, lowest), highest);
    else if (!(o->frequency >= lowest && o->frequency <= highest))
        return REFUSE(error, SOFTRS_INVALID,
                      "at frequency = %.10g the signal, %.0f Hz wide, does not fit sample_rate = "
                      "%.10g; use %.0f to %.0f",
                      o->frequency, plan->bandwidth, o->sample_rate, ceil(lowest), floor(highest));
    return SOFTRS_OK;
}

static softrs_status resolve_output(burst_plan *plan, softrs_error *error)
{
    softrs_modulator_options *const o = &plan->options;
    const softrs_status status = read_sample_kind("output", o->output, &plan->is_iq, error);
    if (status)
        return status;
    o->output = plan->is_iq ? "iq" : "audio";
    o->amplitude = or_usual(o->amplitude, 1);
    if (!(o->amplitude > 0 && o->amplitude <= MOST_AMPLITUDE))
        return REFUSE(error, SOFTRS_INVALID, "amplitude = %g must be over 0, and at most %g",
                      o->amplitude, MOST_AMPLITUDE);
    return SOFTRS_OK;
}

softrs_status plan_burst(const softrs_link *link, const softrs_modulator_options *options,
                         burst_plan *plan, softrs_error *error)
{
    const softrs_link_info *const info = softrs_link_describe(link);
    *plan = (burst_plan){0};
    softrs_status status = read_options(&plan->options, sizeof plan->options, options, error);
    status = status ? status : take_link(info, plan, error);
    status = status ? status : resolve_output(plan, error);
    status = status ? status : resolve_lengths(plan, error);
    if (!status)
        status = is_psk(plan->waveform) ? resolve_psk(plan, error)
                                        : resolve_fm(plan, info->indices[0], error);
    status = status ? status : check_sample_rate(plan, error);
    return status ? status : place_carrier(plan, error);
}
