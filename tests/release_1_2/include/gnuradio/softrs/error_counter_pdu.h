/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <softrs/softrs.h>

namespace gr::softrs
{

/*! Matches the PDUs of the port "decoded" with those of the port "sent", by their bytes. */
class SOFTRS_API error_counter_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter_pdu>;
    static sptr make();

    /*! Frames sent; those of them that have arrived; and arrivals that were never sent. */
    virtual uint64_t frames() = 0;
    virtual uint64_t received() = 0;
    virtual uint64_t undetected_errors() = 0;

    /*! Counts from zero, and ignores the frames that are still on their way. */
    virtual void reset() = 0;
};

} // namespace gr::softrs
