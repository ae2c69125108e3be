/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/constellation.h>
#include <gnuradio/softrs/soft_input.h>

namespace gr::softrs
{

/*! Turns n * m soft bits into n symbols and n reliabilities. A sigma of 0 is estimated. */
class SOFTRS_API soft_to_reliability : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_to_reliability>;
    static sptr make(const code &rs, double sigma = 0, const std::string &frame_tag = "");

    /*! The input is bits, complex or llrs. Sigma is that of the real part; LLRs need none. */
    static sptr make(const code &rs, double sigma, const std::string &frame_tag, soft_input input);

    /*! The input is the constellation's points, and sigma the noise on each axis. */
    static sptr make(const code &rs, double sigma, const std::string &frame_tag,
                     const constellation &points);

    virtual void set_sigma(double sigma) = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;
};

} // namespace gr::softrs
