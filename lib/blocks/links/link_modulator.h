/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "link_transmitter.h"
#include <gnuradio/softrs/burst_format.h>
#include <softrs/modulator.h>

namespace gr::softrs
{

/*! Owns a core modulator. */
class link_modulator
{
public:
    link_modulator(const radio_link &link, const burst_format &f)
        : d_width(f.output == "iq" ? 2 : 1)
    {
        if (f.amplitude == 0) // the core would take it for full power
            throw std::invalid_argument("amplitude = 0 must be over 0");
        const softrs_modulator_options options{
            sizeof options, f.output.c_str(), f.sample_rate, f.frequency, f.preamble,
            f.tail,         f.ramp,           f.gap,         f.deviation, f.bt,
            f.rolloff,      f.amplitude};
        create(d_modulator, softrs_modulator_create, link.get(), &options);
    }

    const softrs_modulator_info &info() const { return *softrs_modulator_describe(get()); }
    uint64_t length(size_t bits) const { return softrs_burst_length(get(), bits); }

    /*! Floats in a sample. */
    size_t width() const { return d_width; }

    /*!
     * Takes from the front of `bits`, which may be the `last` of the burst. It writes fewer than
     * `room` samples only if it needs more bits, or if the burst ends.
     */
    size_t write(link_transmitter::bits &bits, bool last, float *samples, size_t room)
    {
        size_t taken = 0, made = 0;
        if (bits.count) {
            made = softrs_modulate(get(), bits.data, bits.count, &taken, samples, room);
            bits = {bits.data + taken, bits.count - taken};
        }
        if (bits.count || !last)
            return made;
        softrs_modulator_finish(get());
        return made +
               softrs_modulate(get(), nullptr, 0, &taken, samples + made * d_width, room - made);
    }

    /*! Whether it has the last of a burst's bits, and more of its samples to write. */
    bool busy() const { return softrs_modulator_busy(get()); }

private:
    softrs_modulator *get() const { return d_modulator.get(); }

    size_t d_width;
    std::unique_ptr<softrs_modulator, destroyer<softrs_modulator_destroy>> d_modulator;
};

} // namespace gr::softrs
