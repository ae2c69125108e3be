/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>

namespace gr::softrs
{

/*!
 * Encodes the PDUs of the port "in" to the port "out", shortening the code to fit each. A wide
 * code's symbols go out as a u16vector. They come as that, as an s16vector, or as pairs of bytes
 * with the low one first.
 */
class SOFTRS_API encoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_pdu>;
    static sptr make(const code &rs);

    /*! PDUs of the wrong type or size. */
    virtual uint64_t dropped() const = 0;
};

} // namespace gr::softrs
