/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fsk.h"

#include "discriminator.h"

/* The fewest input samples a symbol that are accepted. IQ with a large index needs more. */
static const double FEWEST_SAMPLES_A_SYMBOL = 2.4;

/* The least cutoff of the plain channel, in hertz, which is what an FM receiver passes. */
static const double FM_CHANNEL_CUTOFF = 6000;

softrs_status make_fsk_demodulator(arena *mem, const signal_plan *plan, demodulator **made,
                                   softrs_error *error)
{
    const double *const indices = plan->link->indices;
    const double widest = fmax(fmax(indices[0], indices[1]), indices[2]);
    const double least =
        plan->baud * fmax(FEWEST_SAMPLES_A_SYMBOL, plan->is_iq ? indices[0] + 1 : 0);
    if (plan->sample_rate < least)
        return REFUSE(error, SOFTRS_INVALID,
                      "sample_rate = %.10g is too low for FSK at %.10g baud and an index of %g, "
                      "which needs %.10g or more",
                      plan->sample_rate, plan->baud, indices[0], least);
    const fsk_signal signal = {widest, is_balanced(plan), SEARCH_HERTZ,
                               fmax(carson_cutoff(indices[0] / 2) * plan->baud, FM_CHANNEL_CUTOFF)};
    *made = plan->is_iq ? make_for_iq(mem, plan, signal) : make_for_fm_audio(mem, plan);
    return SOFTRS_OK;
}
