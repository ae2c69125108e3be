/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/soft_input.h>

namespace gr::softrs
{

/*! Turns n * m soft bits into n symbols and n reliabilities. A sigma of 0 is estimated. */
class SOFTRS_API soft_to_reliability : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_to_reliability>;
    static sptr make(const code &rs, double sigma = 0, const std::string &frame_tag = "");

    /*! The input is bits or complex. With the second, sigma is that of the real part. */
    static sptr make(const code &rs, double sigma, const std::string &frame_tag, soft_input input);

    virtual void set_sigma(double sigma) = 0;
};

} // namespace gr::softrs
