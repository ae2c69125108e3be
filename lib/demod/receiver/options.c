/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "options.h"

#include "front/line_decoder.h"

#include <string.h>

/*
 * The most input samples a symbol, as the first filter's length grows with them. It allows 10 MS/s
 * at 100 baud.
 */
static const double MOST_SAMPLES_A_SYMBOL = 1e5;

static const struct waveform {
    const char *name;
    demodulator_maker *make;
    bool is_fm, is_binary, is_differential;
} WAVEFORMS[] = {{"fsk", make_fsk_demodulator, true, true, false},
                 {"afsk", make_afsk_demodulator, true, true, false},
                 {"psk", make_psk_demodulator, false, false, false},
                 {"dbpsk", make_psk_demodulator, false, true, true}};

softrs_status check_tuning(const signal_plan *plan, tuning wanted, softrs_error *error)
{
    if (!(fabs(wanted.frequency) <= plan->sample_rate / 2))
        return REFUSE(error, SOFTRS_INVALID,
                      "frequency = %.10g lies outside the samples, which reach %.10g Hz to each "
                      "side; it is counted from their centre",
                      wanted.frequency, plan->sample_rate / 2);
    if (!(wanted.range > 0))
        return REFUSE(error, SOFTRS_INVALID,
                      "search_range = %.10g must be a number of hertz, or 0 for the widest",
                      wanted.range);
    if (plan->is_fm_audio && (wanted.frequency != 0 || isfinite(wanted.range)))
        return REFUSE(error, SOFTRS_INVALID,
                      "%s = %.10g means nothing in an FM receiver's audio; leave it out",
                      wanted.frequency != 0 ? "frequency" : "search_range",
                      wanted.frequency != 0 ? wanted.frequency : wanted.range);
    return SOFTRS_OK;
}

static softrs_status check_plan(const signal_plan *plan, const struct waveform *form,
                                softrs_error *error)
{
    if (!(plan->sample_rate > 0 && plan->sample_rate <= MOST_SAMPLES_A_SYMBOL * plan->baud))
        return REFUSE(error, plan->sample_rate > 0 ? SOFTRS_LIMIT : SOFTRS_INVALID,
                      "sample_rate = %.10g must be over 0, and at %.10g baud at most %.10g",
                      plan->sample_rate, plan->baud, MOST_SAMPLES_A_SYMBOL * plan->baud);
    if (form->is_binary && plan->link->values_per_second != plan->link->options.baud)
        return REFUSE(error, SOFTRS_INVALID,
                      "waveform = \"%s\" has two symbols, but the link has %s; use psk", form->name,
                      plan->link->options.modulation);
    return check_tuning(plan, plan->tunings->now, error);
}

softrs_status make_demodulator(arena *mem, const softrs_link *link, const softrs_sample_options *o,
                               const tuning_log *tunings, signal_plan *plan, demodulator **made,
                               softrs_error *error)
{
    const softrs_link_info *const info = softrs_link_describe(link);
    const char *const input = o->input ? o->input : "iq", *const name = o->waveform
                                                                            ? o->waveform
                                                                            : info->waveform;
    const double *const tones = o->tones[0] != 0 || o->tones[1] != 0 ? o->tones : info->tones;
    if (strcmp(input, "iq") != 0 && strcmp(input, "audio") != 0)
        return REFUSE(error, SOFTRS_INVALID,
                      "input = \"%.40s\" is unknown; samples are iq or audio", input);
    *plan = (signal_plan){.link = info,
                          .is_iq = strcmp(input, "iq") == 0,
                          .sample_rate = o->sample_rate,
                          .baud = info->options.baud * (info->manchester ? 2.0 : 1.0),
                          .frequency = o->frequency,
                          .tones = {tones[0], tones[1]},
                          .tunings = tunings};
    for (const struct waveform *form = WAVEFORMS;
         form < WAVEFORMS + sizeof WAVEFORMS / sizeof *WAVEFORMS; form++) {
        if (strcmp(name, form->name) != 0)
            continue;
        plan->is_fm_audio = form->is_fm && !plan->is_iq;
        softrs_status status = check_plan(plan, form, error);
        if (status || (status = form->make(mem, plan, made, error)))
            return status;
        if (*made && (info->manchester || form->is_differential))
            *made = make_line_decoder(mem, *made, info->manchester, form->is_differential);
        return *made ? SOFTRS_OK
                     : REFUSE(error, SOFTRS_NO_MEMORY,
                              "no memory to demodulate %.10g samples a second", o->sample_rate);
    }
    return REFUSE(error, SOFTRS_INVALID,
                  "waveform = \"%.40s\" is unknown; use fsk, afsk, psk or dbpsk", name);
}
