/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/burst_format.h>
#include <gnuradio/softrs/radio_link.h>
#include <gnuradio/sync_block.h>

namespace gr::softrs
{

/*!
 * Turns each PDU of the port "in" into a burst of complex samples or float audio. Its first sample
 * is tagged with tx_sob, with the PDU's metadata, and under the key `length_tag`, if any, with its
 * length. Its last sample is tagged with tx_eob.
 */
class SOFTRS_API transmitter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<transmitter>;
    static sptr make(const radio_link &link, const burst_format &format,
                     const std::string &length_tag = "packet_len");

    /*! PDUs of the wrong type or size, or whose tx_time is no time. */
    virtual uint64_t dropped() const = 0;

    /*! The frames that it has begun to send. */
    virtual uint64_t frames() const = 0;

    /*! The mean power of IQ between the ramps. */
    virtual double power() const = 0;
};

} // namespace gr::softrs
