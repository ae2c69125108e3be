/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include <algorithm>
#include <gnuradio/softrs/constellation.h>
#include <numeric>

namespace gr::softrs
{

constellation::constellation(const std::vector<std::complex<float>> &points,
                             const std::vector<int> &symbol_map)
    : d_map(points.size())
{
    const auto create = [this](const std::vector<std::complex<float>> &by_bits) {
        softrs_constellation *made = nullptr;
        checked(softrs_constellation_create, reinterpret_cast<const float *>(by_bits.data()),
                by_bits.size(), &made);
        d_constellation.reset(made, softrs_constellation_destroy);
    };
    create(points); // so that a refusal numbers the points as they were given
    std::iota(d_map.begin(), d_map.end(), 0);
    if (!symbol_map.empty()) {
        if (!std::is_permutation(d_map.begin(), d_map.end(), symbol_map.begin(), symbol_map.end()))
            throw std::invalid_argument(
                "the constellation's symbol map must hold each number from 0 to " +
                std::to_string(points.size() - 1) + " once");
        d_map = symbol_map;
        std::vector<std::complex<float>> by_bits(points.size());
        std::transform(d_map.begin(), d_map.end(), by_bits.begin(),
                       [&](int index) { return points[size_t(index)]; });
        create(by_bits);
    }
    d_bits = __builtin_ctzll(points.size());
    for (const std::complex<double> point : points)
        d_power += std::norm(point) / double(points.size());
}

} // namespace gr::softrs
