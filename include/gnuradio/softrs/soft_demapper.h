/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/constellation.h>

namespace gr::softrs
{

/*!
 * Turns complex points into a log-likelihood ratio for each of their bits. The optional second
 * input has each point's complex channel gain.
 *
 * `noise` is the complex noise's amplitude. With 0 it is estimated, and points wait for up to twice
 * SOFTRS_NOISE_POINTS of them.
 */
class SOFTRS_API soft_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_demapper>;
    static sptr make(const constellation &points, double noise = 0);

    virtual void set_noise(double noise) = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;
};

} // namespace gr::softrs
