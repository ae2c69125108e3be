/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>

namespace gr::softrs
{

/*!
 * Finds a sync word, given in hex digits, in soft bits of either polarity. It gives the soft bits
 * of the frame after each one, upright.
 */
class SOFTRS_API frame_sync : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_sync>;
    static sptr make(const code &rs, const std::string &sync_word);

    /*! The frames that it has given. */
    virtual uint64_t frames() const = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;
};

} // namespace gr::softrs
