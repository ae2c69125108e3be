/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_input.h>
#include <vector>
#include <volk/volk.h>

namespace gr::softrs
{

/*! A block's input of soft values, which are floats or the real parts of complex items. */
class soft_port
{
public:
    explicit soft_port(soft_input input) : d_complex(input == soft_input::complex) {}

    static io_signature::sptr signature(soft_input input)
    {
        return io_signature::make(1, 1,
                                  (input == soft_input::complex ? 2 : 1) * int(sizeof(float)));
    }

    /*! They are good until the next call. */
    const float *values(const void *items, size_t count)
    {
        if (!d_complex)
            return static_cast<const float *>(items);
        d_real.resize(std::max(d_real.size(), count));
        volk_32fc_deinterleave_real_32f(d_real.data(), static_cast<const lv_32fc_t *>(items),
                                        unsigned(count));
        return d_real.data();
    }

private:
    const bool d_complex;
    std::vector<float> d_real;
};

} // namespace gr::softrs
