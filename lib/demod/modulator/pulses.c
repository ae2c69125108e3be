/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Times are in chips, from the middle of a pulse. */
#include "pulses.h"

#include "common/filter_design.h"

/* A root raised cosine is cut off at this many chips to each side, divided by its roll-off. */
static const double COSINE_REACH = 3;

/* The outer share of that length, over which it fades out, as an edge would widen the spectrum. */
static const double FADED_SHARE = 0.4;

static double pulse(const burst_plan *plan, int reach, double t)
{
    if (is_psk(plan->waveform)) {
        const double inside = fmin(fmax((1 - fabs(t) / reach) / FADED_SHARE, 0), 1);
        return rrc_pulse(t, plan->options.rolloff) * cosine_ramp(inside, 1);
    }
    const double sigma = gaussian_sigma(plan->options.bt);
    if (plan->is_iq || plan->waveform == WAVEFORM_AFSK)
        return gaussian_chip_area(t, sigma);
    /* A sample is the mean over its span, so that an edge between two samples keeps its time. */
    const double span = plan->chip_rate / plan->options.sample_rate;
    return (gaussian_chip_area(t + span / 2, sigma) - gaussian_chip_area(t - span / 2, sigma)) /
           span;
}

void list_pulses(const burst_plan *plan, double lag, pulse_table *table)
{
    table->reach =
        (int)ceil(is_psk(plan->waveform) ? COSINE_REACH / plan->options.rolloff
                                         : GAUSSIAN_REACH * gaussian_sigma(plan->options.bt) + 0.5);
    table->taps = (2 * table->reach + TAP_LANES) / TAP_LANES * TAP_LANES;
    for (int step = 0; step <= PULSE_STEPS; step++)
        for (int tap = 0; tap < table->taps; tap++) {
            const int age = table->taps - 1 - table->reach - tap;
            table->at[step][tap] =
                (float)pulse(plan, table->reach, age + (double)step / PULSE_STEPS - 0.5 - lag);
        }
}

double peak_of_pulses(const pulse_table *tables, int rails)
{
    double peak = 0;
    for (int step = 0; step <= PULSE_STEPS; step++) {
        double sums[2] = {0};
        for (int rail = 0; rail < rails; rail++)
            for (int tap = 0; tap < tables[rail].taps; tap++)
                sums[rail] += fabsf(tables[rail].at[step][tap]);
        peak = fmax(peak, hypot(sums[0], sums[1]));
    }
    return peak;
}

double power_of_pulses(const pulse_table *tables, int rails)
{
    double sum = 0;
    for (int rail = 0; rail < rails; rail++)
        for (int step = 0; step < PULSE_STEPS; step++)
            for (int tap = 0; tap < tables[rail].taps; tap++)
                sum += pow(tables[rail].at[step][tap], 2);
    return sum / PULSE_STEPS;
}
