/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/decoder_options.h>
#include <gnuradio/softrs/framer.h>
#include <optional>
#include <vector>

namespace gr::softrs
{

/*!
 * What Python's ber_curve sees of the link that it feeds, and no public interface. It serves one
 * run of the flowgraph, and only the thread of the feeding block may make or call it.
 */
class SOFTRS_API link_probe
{
public:
    /*! The feeder sends on the port `out`, and gets frames on `inputs`. It needs one framer. */
    static std::shared_ptr<link_probe> make(const basic_block_sptr &feeder, const std::string &out,
                                            const std::vector<std::string> &inputs);
    virtual ~link_probe() = default;

    virtual framer::sptr sender() const = 0;

    /*! For each input, the options of the deframer before it, if that is one of ours. */
    virtual std::vector<std::optional<decoder_options>> decoders() const = 0;

    /*! Those of the Noise Sources that feed the link. */
    virtual std::vector<float> noise_amplitudes() const = 0;

    /*! is_drained() will tell when all that is now on its way has been read, on every branch. */
    virtual void begin_drain() = 0;
    virtual bool is_drained() = 0;
};

} // namespace gr::softrs
