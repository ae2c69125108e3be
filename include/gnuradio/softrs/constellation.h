/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <complex>
#include <gnuradio/softrs/code.h>
#include <softrs/constellation.h>
#include <vector>

namespace gr::softrs
{

/*! An immutable constellation. One that cannot work throws std::invalid_argument. */
class SOFTRS_API constellation
{
public:
    /*! The bits b, highest first, are sent as points[symbol_map[b]]; with no map, as points[b]. */
    explicit constellation(const std::vector<std::complex<float>> &points,
                           const std::vector<int> &symbol_map = {});

    int bits() const { return d_bits; }

    /*! The mean of the points' squared magnitudes. */
    double power() const { return d_power; }

    /*! Which of the points sends these bits. */
    uint8_t index_of(unsigned bits) const { return uint8_t(d_map[bits]); }

    const softrs_constellation *get() const { return d_constellation.get(); }

private:
    std::vector<int> d_map;
    int d_bits = 0;
    double d_power = 0;
    std::shared_ptr<const softrs_constellation> d_constellation;
};

} // namespace gr::softrs
