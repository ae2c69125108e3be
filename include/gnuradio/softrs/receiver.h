/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/decoder_options.h>
#include <gnuradio/softrs/deframer.h>
#include <gnuradio/softrs/radio_link.h>
#include <gnuradio/softrs/sample_format.h>

namespace gr::softrs
{

/*!
 * Demodulates complex samples or float audio, and decodes the link's frames to the ports "out" and
 * "fail". Its optional output has the soft values. The port "freq" takes what set_frequency() does,
 * and "status" gives a dictionary of what it hears for each quarter of a second of samples.
 */
class SOFTRS_API receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;

    /*! The last three are the deframer's. */
    static sptr make(const radio_link &link, const sample_format &format,
                     const decoder_options &options = {}, int threads = 1,
                     double max_load = deframer::default_load, bool coded = false);

    virtual void set_effort(const std::string &effort) = 0;

    /*! The frames that went to "out", and to "fail". */
    virtual uint64_t decoded() const = 0;
    virtual uint64_t failed() const = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;

    /*! As softrs_sample_receiver_tune(), from any thread. A bad value throws. */
    virtual void set_frequency(double hertz) = 0;
    virtual double frequency() const = 0;
    virtual void set_search_range(double hertz) = 0;
};

} // namespace gr::softrs
