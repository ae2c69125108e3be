/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/deframer.h>

namespace gr::softrs
{

/*!
 * Decodes the vectors of cells from gr-dtv's Demod Reference Signals into a transport stream. A
 * packet that fails keeps its place, with its error bit set.
 */
class SOFTRS_API dvbt_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbt_decoder>;

    /*! As "64qam", "2/3" and "2k". `max_load` counts a channel of 8 MHz. */
    static sptr make(const std::string &constellation, const std::string &code_rate,
                     const std::string &mode, const decoder_options &options = {},
                     double max_load = deframer::default_load);

    /*! The packets that were good, and those with the error bit set. */
    virtual uint64_t decoded() const = 0;
    virtual uint64_t failed() const = 0;
};

} // namespace gr::softrs
