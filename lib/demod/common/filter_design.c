/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "filter_design.h"

#include "numbers.h"

/* The shape of the low-pass filter's Kaiser window, which sets its stop band of about 55 dB. */
static const double KAISER_BETA = 5.3;

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-9 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double low_pass_tap(double t, double cutoff, int reach)
{
    const double edge = t / reach, angle = TURN * cutoff * t;
    return fabs(edge) >= 1
               ? 0
               : 2 * cutoff * (angle == 0 ? 1 : sin(angle) / angle) *
                     bessel_i0(KAISER_BETA * sqrt(1 - edge * edge)) / bessel_i0(KAISER_BETA);
}

float rrc_response(double frequency, double rolloff)
{
    return (float)cos(TURN / 4 * fmin(fmax((fabs(frequency) - (1 - rolloff) / 2) / rolloff, 0), 1));
}

float rrc_tap(double t, double rolloff, int sps)
{
    /* Frequencies from 0 to the baud rate over which the response is transformed. */
    enum { FREQUENCIES = 64 };
    float tap = 0;
    for (int k = 0; k < FREQUENCIES; k++) {
        const double frequency = (k + 0.5) / FREQUENCIES;
        tap += rrc_response(frequency, rolloff) *
               (float)(cos(TURN * frequency * t) * 2 / FREQUENCIES / sps);
    }
    return tap;
}

static double sinc(double x)
{
    return x != 0 ? sin(TURN / 2 * x) / (TURN / 2 * x) : 1;
}

/* It sums the transforms of the spectrum's flat top and two skirts, which never divide 0 by 0. */
double rrc_pulse(double t, double rolloff)
{
    const double skirts = sinc(rolloff * t + 0.25) * cos(TURN / 2 * (t + 0.25)) +
                          sinc(rolloff * t - 0.25) * cos(TURN / 2 * (t - 0.25));
    return (1 - rolloff) * sinc((1 - rolloff) * t) + rolloff * skirts;
}

double gaussian_sigma(double bt)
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

double gaussian_chip_area(double t, double sigma)
{
    return area_of_step(t + 0.5, sigma) - area_of_step(t - 0.5, sigma);
}

double cosine_ramp(double t, double length)
{
    return (1 - cos(TURN / 2 * t / length)) / 2;
}

void fill_hann_window(float *window, int size)
{
    for (int i = 0; i < size; i++)
        window[i] = (1 - phasor((double)i / size).re) / (2 * (float)size);
}

void fill_root_sine_window(float *window, int size)
{
    for (int i = 0; i < size; i++)
        window[i] = sqrtf(phasor((i + 0.5) / size / 2).im) / (float)size;
}
