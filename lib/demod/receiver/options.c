/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "options.h"

#include <string.h>

/* The filter in front grows with this. It allows 10 MS/s at 100 baud. */
static const double MOST_SAMPLES_A_SYMBOL = 1e5;

static const struct waveform {
    const char *name;
    demodulator_maker *make;
    bool is_fm, is_binary;
} WAVEFORMS[] = {{"fsk", make_fsk_demodulator, true, true},
                 {"afsk", make_afsk_demodulator, true, true},
                 {"psk", make_psk_demodulator, false, false},
                 {"dbpsk", make_dbpsk_demodulator, false, true}};

static softrs_status check_plan(const signal_plan *plan, const struct waveform *form,
                                softrs_error *error)
{
    if (!(plan->sample_rate > 0 && plan->sample_rate <= MOST_SAMPLES_A_SYMBOL * plan->baud))
        return REFUSE(error, plan->sample_rate > 0 ? SOFTRS_LIMIT : SOFTRS_INVALID,
                      "sample_rate = %.10g must be over 0, and at %.10g baud at most %.10g",
                      plan->sample_rate, plan->baud, MOST_SAMPLES_A_SYMBOL * plan->baud);
    if (!(fabs(plan->frequency) <= plan->sample_rate / 2))
        return REFUSE(error, SOFTRS_INVALID,
                      "frequency = %.10g lies outside the samples, which reach %.10g Hz to each "
                      "side; it is counted from their centre",
                      plan->frequency, plan->sample_rate / 2);
    if (form->is_fm && !plan->is_iq && plan->frequency != 0)
        return REFUSE(error, SOFTRS_INVALID,
                      "frequency = %.10g means nothing in an FM receiver's audio; leave it out",
                      plan->frequency);
    if (form->is_binary && plan->link->values_per_second != plan->baud)
        return REFUSE(error, SOFTRS_INVALID,
                      "waveform = \"%s\" has two symbols, but the link has %s; use psk", form->name,
                      plan->link->options.modulation);
    return SOFTRS_OK;
}

softrs_status make_demodulator(workshop *w, const softrs_link *link, const softrs_sample_options *o,
                               signal_plan *plan, demodulator **made, softrs_error *error)
{
    const softrs_link_info *const info = softrs_link_describe(link);
    const char *const input = o->input ? o->input : "iq", *const name = o->waveform
                                                                            ? o->waveform
                                                                            : info->waveform;
    const double *const tones = o->tones[0] != 0 || o->tones[1] != 0 ? o->tones : info->tones;
    if (strcmp(input, "iq") != 0 && strcmp(input, "audio") != 0)
        return REFUSE(error, SOFTRS_INVALID,
                      "input = \"%.40s\" is unknown; samples are iq or audio", input);
    *plan =
        (signal_plan){info,         strcmp(input, "iq") == 0, o->sample_rate, info->options.baud,
                      o->frequency, {tones[0], tones[1]}};
    for (const struct waveform *form = WAVEFORMS;
         form < WAVEFORMS + sizeof WAVEFORMS / sizeof *WAVEFORMS; form++) {
        if (strcmp(name, form->name) != 0)
            continue;
        softrs_status status = check_plan(plan, form, error);
        if (status || (status = form->make(w, plan, made, error)))
            return status;
        return *made ? SOFTRS_OK
                     : REFUSE(error, SOFTRS_NO_MEMORY,
                              "no memory to demodulate %.10g samples a second", o->sample_rate);
    }
    return REFUSE(error, SOFTRS_INVALID,
                  "waveform = \"%.40s\" is unknown; use fsk, afsk, psk or dbpsk", name);
}
