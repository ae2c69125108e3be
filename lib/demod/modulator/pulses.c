/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Times are in chips, from the middle of a pulse. */
#include "pulses.h"

#include "common/numbers.h"

/* Standard deviations beyond which a Gaussian has under a millionth of its area. */
static const double GAUSSIAN_REACH = 5;
/* A root raised cosine is cut off at this many chips to each side, divided by its roll-off. */
static const double COSINE_REACH = 3;
/* The outer share of that length, over which it fades out, as an edge would widen the spectrum. */
static const double FADED_SHARE = 0.4;

static double sigma_of(double bt)
{
    return sqrt(log(2)) / (TURN * bt);
}

/* The area so far under a step that has been through a Gaussian filter. */
static double area_of_step(double t, double sigma)
{
    if (fabs(t) >= 2 * GAUSSIAN_REACH * sigma)
        return fmax(t, 0);
    const double x = t / sigma;
    return t * erfc(-x / sqrt(2)) / 2 + sigma * exp(-x * x / 2) / sqrt(TURN);
}

static double area_of_chip(double t, double sigma)
{
    return area_of_step(t + 0.5, sigma) - area_of_step(t - 0.5, sigma);
}

static double sinc(double x)
{
    return x != 0 ? sin(TURN / 2 * x) / (TURN / 2 * x) : 1;
}

/* As the transforms of its spectrum's flat top and two skirts, which never divide 0 by 0. */
static double root_raised_cosine(double t, double rolloff)
{
    const double skirts = sinc(rolloff * t + 0.25) * cos(TURN / 2 * (t + 0.25)) +
                          sinc(rolloff * t - 0.25) * cos(TURN / 2 * (t - 0.25));
    return (1 - rolloff) * sinc((1 - rolloff) * t) + rolloff * skirts;
}

static double pulse(const burst_plan *plan, int reach, double t)
{
    if (is_psk(plan->waveform)) {
        const double inside = fmin(fmax((1 - fabs(t) / reach) / FADED_SHARE, 0), 1);
        return root_raised_cosine(t, plan->options.rolloff) * (1 - cos(TURN / 2 * inside)) / 2;
    }
    const double sigma = sigma_of(plan->options.bt);
    if (plan->is_iq || plan->waveform == WAVEFORM_AFSK)
        return area_of_chip(t, sigma);
    /* A sample is the mean over its span, so that an edge between two samples keeps its time. */
    const double span = plan->chip_rate / plan->options.sample_rate;
    return (area_of_chip(t + span / 2, sigma) - area_of_chip(t - span / 2, sigma)) / span;
}

void list_pulses(const burst_plan *plan, double lag, pulse_table *table)
{
    table->reach =
        (int)ceil(is_psk(plan->waveform) ? COSINE_REACH / plan->options.rolloff
                                         : GAUSSIAN_REACH * sigma_of(plan->options.bt) + 0.5);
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
