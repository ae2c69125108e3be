/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/interruption.h"
#include <cmath>
#include <functional>
#include <gnuradio/softrs/decoder_options.h>
#include <gnuradio/softrs/radio_link.h>
#include <gnuradio/softrs/sample_format.h>
#include <softrs/demod.h>

namespace gr::softrs
{

/*! Calls `add` with the key and value of each of a status's numbers that is known. */
template <class Add>
void each_number(const softrs_sample_status &status, Add add)
{
    for (const auto &[key, value] : {std::pair{"time", status.time},
                                     {"frequency", status.frequency},
                                     {"level_db", status.level_db},
                                     {"frequency_offset", status.frequency_offset},
                                     {"ebn0_db", status.ebn0_db}})
        if (!std::isnan(value))
            add(key, value);
}

/*! Owns and feeds a link's receiver of soft values or samples. */
class frame_finder
{
public:
    using listener = std::function<void(const softrs_frame &)>;

    static std::unique_ptr<frame_finder>
    make(const radio_link &link, const decoder_options &options, int threads, double max_load);

    /*! `soft_values` may be empty. */
    using soft_listener = std::function<void(const float *soft, size_t count)>;
    static std::unique_ptr<frame_finder> make(const radio_link &link, const sample_format &format,
                                              const decoder_options &options, int threads,
                                              double max_load, soft_listener soft_values = {});
    virtual ~frame_finder() = default;

    /*!
     * Hands each frame to `found`, and returns how many values it took. It stops at the end of a
     * time slice: call it again, even with none, while any are left or it is busy(). It also
     * stops, even in a search, soon after `wishes_to_stop` says so.
     */
    size_t feed(const float *soft, size_t count, const listener &found,
                const interruption::question &wishes_to_stop = {});
    virtual bool busy() const = 0;

    /*! Ends the stream. feed() then gives the frames that waited. */
    virtual void finish() = 0;

    /*! The options must have been tried, as a refusal is ignored. */
    virtual void configure(const decoder_options &options) = 0;

    /*! The next piece of advice, or null. */
    virtual const char *hint() = 0;

    /*! Floats in each of the values that feed() counts. */
    virtual size_t width() const { return 1; }

    /*! While a listener has a frame from samples, what the demodulator knows of it; else null. */
    virtual const softrs_sample_frame *reception() const { return nullptr; }

    /*! These are softrs_sample_receiver's. Soft values have no tuning, and a null status. */
    virtual void tune(double /*frequency*/, double /*search_range*/) {}
    virtual void check_tuning(double /*frequency*/, double /*search_range*/) const {}
    virtual const softrs_sample_status *status() { return nullptr; }

protected:
    interruption d_interruption;

private:
    virtual const softrs_frame *receive(const float *soft, size_t count, size_t &taken) = 0;
};

} // namespace gr::softrs
