/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/error_counter.h>
#include <optional>
#include <vector>

namespace gr::softrs
{

/*!
 * The counting half of Python's ber_curve, and no public interface. It counts one point of a curve
 * at a time, on the same frames for every decoded input, and holds the flowgraph between points.
 * The port "tick" sends a message when a point ends, and ten times a second.
 */
class SOFTRS_API point_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<point_counter>;
    static sptr make(const code &rs, int decoded_inputs);

    /*! An input is counted until it has this many frame errors, or frames. */
    using limits = std::pair<uint64_t, uint64_t>;

    /*! Counts from zero, once all that is on its way has passed. */
    virtual void begin_point(const std::vector<limits> &wanted) = 0;

    /*! Each input's counts since the last call, and whether the point goes on. */
    virtual std::pair<std::vector<error_counts>, bool> take_counts() = 0;

    /*!
     * For each input, the decoder upstream, if it is one of ours. When one changes after this
     * call, the point ends before any frame is counted with the new options.
     */
    virtual std::vector<std::optional<softrs_decoder_info>> decoders() = 0;

    /*! Those of the Noise Sources upstream. */
    virtual std::vector<float> noise_amplitudes() = 0;

    /*! Whether an input ran out. */
    virtual bool ran_out() = 0;

    /*! If it is not empty, why nothing that it has counted is right. */
    virtual std::string fault() = 0;

    /*! Ends the point early. With `for_good`, it ends the flowgraph too. */
    virtual void end_point(bool for_good) = 0;
};

} // namespace gr::softrs
