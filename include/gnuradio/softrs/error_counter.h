/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>

namespace gr::softrs
{

/*! A frame error is a failure, which was reported or missed, or an undetected error. */
struct error_counts {
    uint64_t frames = 0, bits = 0, bit_errors = 0, failures = 0, undetected_errors = 0;

    uint64_t frame_errors() const { return failures + undetected_errors; }
    double ber() const { return bits ? double(bit_errors) / double(bits) : 0; }
    double per_frame(uint64_t count) const { return frames ? double(count) / double(frames) : 0; }
};

/*!
 * Compares sent messages (input 0) with decoded ones (input 1). Its optional outputs give, once a
 * frame, the running rates of bit errors, frame errors, failures and undetected errors. It ends
 * the flowgraph at max_frame_errors, unless that is 0.
 *
 * It finds for itself which decoded frame belongs to which sent one.
 */
class SOFTRS_API error_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    static sptr make(const code &rs, uint64_t max_frame_errors = 0);

    virtual error_counts counts() const = 0;

    /*! While running, the frames that are already on their way are left out too. */
    virtual void reset() = 0;

    /*! The failures that never came out of the decoder. Half of their bits count as wrong. */
    virtual uint64_t missed() const = 0;
};

} // namespace gr::softrs
