/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/softrs/code.h>
#include <vector>

namespace gr::softrs
{

/*! Looks once at the first frames of a stream of soft bits, and logs a likely mistake upstream. */
class input_check
{
public:
    explicit input_check(code rs);

    void watch(const float *soft, size_t count, gr::logger &log);

    /*! For a stream that ends before watch() has seen enough. */
    void conclude(gr::logger &log);

private:
    const code d_code;
    size_t d_wanted;
    std::vector<float> d_soft;
};

} // namespace gr::softrs
