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
    live_tuning(radio_link link, const sample_format &format)
        : d_link(std::move(link)), d_format(format), d_frequency(format.frequency)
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

    void apply(frame_finder &finder) const
    {
        const std::lock_guard lock(d_mutex);
        finder.tune(d_frequency, d_search_range);
    }

private:
    /* It is tried on a spare finder, so a refusal throws here and not in the scheduler. */
    void change(double frequency, double search_range)
    {
        if (frequency == d_frequency && search_range == d_search_range)
            return;
        if (!d_spare)
            d_spare = frame_finder::make(d_link, d_format, {}, 1, 0);
        d_spare->tune(frequency, search_range);
        d_frequency = frequency;
        d_search_range = search_range;
    }

    mutable std::mutex d_mutex;
    const radio_link d_link;
    const sample_format d_format;
    std::unique_ptr<frame_finder> d_spare;
    double d_frequency, d_search_range = 0;
};

} // namespace gr::softrs
