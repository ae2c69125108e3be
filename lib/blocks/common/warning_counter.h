/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <atomic>
#include <chrono>
#include <gnuradio/logger.h>
#include <string>

namespace gr::softrs
{

/*! Counts a recurring trouble, and logs it once a second at most. */
class warning_counter
{
public:
    /*! One that is `no_mistake` is logged as information. */
    explicit warning_counter(bool no_mistake = false) : d_no_mistake(no_mistake) {}

    void add(gr::logger &log, const std::string &message, uint64_t times = 1)
    {
        const uint64_t total = d_count += times;
        const auto now = std::chrono::steady_clock::now();
        if (now >= d_quiet_until) {
            if (d_no_mistake)
                log.info("{:s} ({:d} so far)", message, total);
            else
                log.warn("{:s} ({:d} so far)", message, total);
            d_quiet_until = now + std::chrono::seconds(1);
        }
    }

    uint64_t count() const { return d_count; }

private:
    const bool d_no_mistake;
    std::atomic<uint64_t> d_count{0};
    std::chrono::steady_clock::time_point d_quiet_until;
};

} // namespace gr::softrs
