/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <string>

namespace gr::softrs
{

/*! How a burst is sent. The fields are those of softrs_modulator_options. */
struct burst_format {
    double sample_rate = 0;
    std::string output = "iq";
    double frequency = 0;
    int preamble = 512, tail = 32, ramp = 8, gap = 0; //!< symbols
    double deviation = 0, bt = 0, rolloff = 0;        //!< 0 for the waveform's usual one
    double amplitude = 1;
};

} // namespace gr::softrs
