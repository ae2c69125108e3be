/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/radio_link.h>
#include <gnuradio/sync_block.h>

namespace gr::softrs
{

/*!
 * Turns the PDUs of the port "in" into a link's channel bits, one a byte. A frame's first bit is
 * tagged with the PDU's metadata, and under the key `length_tag`, if any, with its length.
 */
class SOFTRS_API framer : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<framer>;
    static sptr make(const radio_link &link, const std::string &length_tag = "");

    /*! PDUs of the wrong type or size. */
    virtual uint64_t dropped() const = 0;

    /*! The frames that it has begun to send. */
    virtual uint64_t frames() const = 0;
};

} // namespace gr::softrs
