/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <array>
#include <string>

namespace gr::softrs
{

/*! What a stream of samples holds. The fields are those of softrs_sample_options. */
struct sample_format {
    double sample_rate = 0;
    std::string input = "iq";
    double frequency = 0;
    std::string waveform{}; //!< empty for the link's usual one
    std::array<double, 2> tones{};
};

} // namespace gr::softrs
