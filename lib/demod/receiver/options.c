/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "options.h"

#include "common/waveform.h"
#include "front/line_decoder.h"

/*
 * The most input samples a symbol, as the first filter's length grows with them. It allows 10 MS/s
 * at 100 baud.
 */
static const double MOST_SAMPLES_A_SYMBOL = 1e5;

static demodulator_maker *const MAKERS[] = {[WAVEFORM_FSK] = make_fsk_demodulator,
                                            [WAVEFORM_AFSK] = make_afsk_demodulator,
                                            [WAVEFORM_PSK] = make_psk_demodulator,
                                            [WAVEFORM_DBPSK] = make_psk_demodulator};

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
    if (plan->is_fm_audio && wanted.frequency != 0)
        return refuse_in_fm_audio("frequency", wanted.frequency, "receiver", error);
    if (plan->is_fm_audio && isfinite(wanted.range))
        return refuse_in_fm_audio("search_range", wanted.range, "receiver", error);
    return SOFTRS_OK;
}

static softrs_status check_plan(const signal_plan *plan, softrs_error *error)
{
    if (!(plan->sample_rate > 0 && plan->sample_rate <= MOST_SAMPLES_A_SYMBOL * plan->baud))
        return REFUSE(error, plan->sample_rate > 0 ? SOFTRS_LIMIT : SOFTRS_INVALID,
                      "sample_rate = %.10g must be over 0, and at %.10g baud at most %.10g",
                      plan->sample_rate, plan->baud, MOST_SAMPLES_A_SYMBOL * plan->baud);
    return check_tuning(plan, plan->tunings->now, error);
}

softrs_status make_demodulator(arena *mem, const softrs_link *link, const softrs_sample_options *o,
                               const tuning_log *tunings, signal_plan *plan, demodulator **made,
                               softrs_error *error)
{
    const softrs_link_info *const info = softrs_link_describe(link);
    const double *const tones = o->tones[0] != 0 || o->tones[1] != 0 ? o->tones : info->tones;
    bool is_iq;
    waveform form;
    softrs_status status = read_sample_kind("input", o->input, &is_iq, error);
    if (status ||
        (status = read_waveform(o->waveform ? o->waveform : info->waveform, info, &form, error)))
        return status;
    *plan = (signal_plan){.link = info,
                          .is_iq = is_iq,
                          .is_fm_audio = !is_iq && !is_psk(form),
                          .sample_rate = o->sample_rate,
                          .baud = (double)info->options.baud * chips_a_symbol(info),
                          .frequency = o->frequency,
                          .tones = {tones[0], tones[1]},
                          .tunings = tunings};
    status = check_plan(plan, error);
    if (status || (status = MAKERS[form](mem, plan, made, error)))
        return status;
    if (*made && (info->manchester || form == WAVEFORM_DBPSK))
        *made = make_line_decoder(mem, *made, info->manchester, form == WAVEFORM_DBPSK);
    return *made ? SOFTRS_OK
                 : REFUSE(error, SOFTRS_NO_MEMORY, "no memory to demodulate %.10g samples a second",
                          o->sample_rate);
}
