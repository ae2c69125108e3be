/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The formulas of the filters, pulses and windows that the demodulators and the modulator use. */
#pragma once

/* The length of the low-pass filter, in cycles of its cutoff frequency. */
static const double LOW_PASS_CYCLES = 8;

/* Standard deviations beyond which a Gaussian has under a millionth of its area. */
static const double GAUSSIAN_REACH = 5;

/* A sinc under a Kaiser window, `t` samples from its middle. The cutoff is in cycles a sample. */
double low_pass_tap(double t, double cutoff, int reach);

/* The gain of a root raised cosine (RRC) filter, at a frequency in baud rates. */
float rrc_response(double frequency, double rolloff);

/* A tap `t` symbols from that filter's middle, at `sps` samples a symbol, from its response. */
float rrc_tap(double t, double rolloff, int sps);

/* The RRC pulse of one symbol, `t` symbols from its middle, in closed form. */
double rrc_pulse(double t, double rolloff);

/* The standard deviation, in chips, of the Gaussian filter with a bandwidth-time product. */
double gaussian_sigma(double bt);

/* The area under one chip after that filter, up to `t` chips from its middle. It rises to 1. */
double gaussian_chip_area(double t, double sigma);

/* Half a raised cosine, which rises from 0 to 1 as `t` goes from 0 to `length`. */
double cosine_ramp(double t, double length);

/* Fills a Hann window, divided by its size. Two that overlap by half have a constant sum. */
void fill_hann_window(float *window, int size);

/* Fills the root of a sine window, divided by its size. A signal's square then has a sine window.
 */
void fill_root_sine_window(float *window, int size);
