/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <string>

namespace gr::softrs
{

/*! As softrs_decoder_options: zero or "" chooses a default that suits the code. */
struct decoder_options {
    std::string algorithm = "auto";
    std::string effort;
    double max_false_accept = 0;
    int tau = 0;
    int L = 0;
    int multiplicity_sum = 0;
    int conditions = 0; //!< only "graded" reads it, as callers built with 1.0 have padding here
};

} // namespace gr::softrs
