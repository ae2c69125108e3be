/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>

namespace gr::softrs
{

/*! Encodes k symbols into n. A tag with the key `frame_tag` starts a frame. */
class SOFTRS_API encoder_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_bb>;
    static sptr make(const code &rs, const std::string &frame_tag = "");
};

} // namespace gr::softrs
