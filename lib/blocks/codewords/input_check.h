/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "soft_port.h"
#include <future>
#include <gnuradio/logger.h>

namespace gr::softrs
{

/*!
 * Tries other readings of the first frames of a stream of soft bits, on a thread of its own. If one
 * decodes decisively better, it logs the mistake upstream that this proves.
 */
class input_check
{
public:
    /*! Likelihoods are not checked, nor frames that a tag marks, which need not be back to back. */
    input_check(code rs, const soft_port &port, const std::string &frame_tag, gr::logger_ptr log);

    void watch(const float *soft, size_t count);

    /*! For the end of a stream: checks what it has, and waits for the answer. */
    void conclude();

private:
    void begin_check();

    const code d_code;
    const int d_bits_an_item;
    const gr::logger_ptr d_log;
    size_t d_wanted = 0;
    std::vector<float> d_soft;
    std::future<void> d_check;
};

} // namespace gr::softrs
