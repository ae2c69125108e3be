/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/core_calls.h"
#include "frame_block.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/constellation.h>
#include <gnuradio/softrs/soft_input.h>
#include <optional>
#include <vector>
#include <volk/volk.h>

namespace gr::softrs
{

/*! A block's input of soft values: floats, the real parts of complex items, or their LLRs. */
class soft_port
{
public:
    soft_port(const code &rs, soft_input input) : d_input(input), d_values(rs.frame_bits())
    {
        if (holds_bits())
            return;
        const int m = rs.options().m;
        if (rs.is_wide())
            throw std::invalid_argument(
                "likelihoods and powers are for symbols of up to 8 bits, as m = " +
                std::to_string(m) + " would take " + std::to_string(1 << m) +
                " of them a symbol; give soft bits or LLRs");
        d_values = rs.frame_symbols() << m;
    }

    soft_port(const code &rs, const constellation &points) : soft_port(rs, soft_input::llrs)
    {
        d_points = points;
    }

    soft_input input() const { return d_input; }
    bool takes_points() const { return d_points.has_value(); }
    bool holds_bits() const
    {
        return d_input == soft_input::bits || d_input == soft_input::complex ||
               d_input == soft_input::llrs;
    }

    frame_side side() const { return {d_values, d_points ? d_points->bits() : 1}; }

    io_signature::sptr signature() const
    {
        const bool complex = d_input == soft_input::complex || d_points;
        return io_signature::make(1, 1, (complex ? 2 : 1) * int(sizeof(float)));
    }

    void check_noise(double noise) const
    {
        if (d_points)
            checked(softrs_demap_points, d_points->get(), nullptr, nullptr, 0, noise, nullptr);
    }

    /*!
     * The values of whole frames, after `used` of the first item's; good until the next call. For
     * points, a `noise` of 0 is estimated from each frame.
     */
    const float *values(const void *items, int used, int frames, double noise = 0)
    {
        if (d_input != soft_input::complex && !d_points)
            return static_cast<const float *>(items);
        const size_t count = size_t(frames) * size_t(d_values);
        d_soft.resize(std::max(d_soft.size(), count));
        if (d_points)
            demap(static_cast<const float *>(items), size_t(used), size_t(frames), noise);
        else
            volk_32fc_deinterleave_real_32f(d_soft.data(), static_cast<const lv_32fc_t *>(items),
                                            unsigned(count));
        return d_soft.data();
    }

private:
    void demap(const float *points, size_t used, size_t frames, double noise)
    {
        const auto bits = size_t(d_points->bits()), values = size_t(d_values);
        d_llrs.resize(values + 2 * bits);
        for (size_t frame = 0, at = used; frame < frames; frame++, at += values) {
            softrs_demap_points(d_points->get(), points + at / bits * 2, nullptr,
                                (at % bits + values + bits - 1) / bits, noise, d_llrs.data(),
                                nullptr);
            std::copy_n(&d_llrs[at % bits], values, &d_soft[frame * values]);
        }
    }

    soft_input d_input;
    int d_values;
    std::optional<constellation> d_points;
    std::vector<float> d_soft, d_llrs;
};

} // namespace gr::softrs
