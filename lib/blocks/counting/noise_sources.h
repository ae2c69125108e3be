/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/runtime_internals.h"
#include <gnuradio/analog/fastnoise_source.h>
#include <gnuradio/analog/noise_source.h>

namespace gr::softrs
{

/*! Adds the amplitude of each Noise Source that feeds the block, as in a Channel Model too. */
inline void add_noise_amplitudes(const gr::block &sink, std::vector<float> &amplitudes)
{
    const auto add = [&](const auto *source) {
        if (source)
            amplitudes.push_back(source->amplitude());
    };
    for (const block_sptr &block : internals::blocks_before(sink)) {
        add(dynamic_cast<const analog::noise_source_f *>(block.get()));
        add(dynamic_cast<const analog::noise_source_c *>(block.get()));
        add(dynamic_cast<const analog::fastnoise_source_f *>(block.get()));
        add(dynamic_cast<const analog::fastnoise_source_c *>(block.get()));
    }
}

} // namespace gr::softrs
