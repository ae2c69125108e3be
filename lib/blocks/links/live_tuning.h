/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "frame_finder.h"
#include <mutex>

namespace gr::softrs
{

/*! A tuning that one thread changes while another demodulates, with neither waiting long. */
class live_tuning
{
public:
    live_tuning(frame_finder &finder, double frequency) : d_finder(finder), d_frequency(frequency)
    {
    }

    void set_frequency(double hertz)
    {
        const std::lock_guard lock(d_mutex);
        change(hertz, d_search_range);
    }

    void set_search_range(double hertz)
    {
        const std::lock_guard lock(d_mutex);
        change(d_frequency, hertz);
    }

    double frequency() const
    {
        const std::lock_guard lock(d_mutex);
        return d_frequency;
    }

    void apply() const
    {
        const std::lock_guard lock(d_mutex);
        d_finder.tune(d_frequency, d_search_range);
    }

private:
    /* A refusal throws here and not in the scheduler. */
    void change(double frequency, double search_range)
    {
        d_finder.check_tuning(frequency, search_range);
        d_frequency = frequency;
        d_search_range = search_range;
    }

    mutable std::mutex d_mutex;
    frame_finder &d_finder;
    double d_frequency, d_search_range = 0;
};

} // namespace gr::softrs
