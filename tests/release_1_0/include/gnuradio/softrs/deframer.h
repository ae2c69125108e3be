/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>
#include <gnuradio/sync_block.h>
#include <softrs/framing.h>

namespace gr::softrs
{

/*! Finds frames in a stream of soft bits, and decodes them to the ports "out" and "fail". */
class SOFTRS_API deframer : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<deframer>;
    static sptr make(const code &rs, softrs_framing framing, const decoder_options &options = {});

    virtual void set_effort(const std::string &effort) = 0;
};

} // namespace gr::softrs
