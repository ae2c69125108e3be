/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "soft_levels.h"
#include <algorithm>
#include <array>
#include <cmath>

namespace gr::softrs
{

static double mean_of_power(const values &soft, int power)
{
    double sum = 0;
    for (const double value : soft)
        sum += power == 1 ? value : power == 2 ? value * value : value * value * value * value;
    return sum / double(soft.size());
}

bool are_zeros_and_ones(const values &soft)
{
    const auto [least, most] = std::minmax_element(soft.begin(), soft.end());
    const float faint = *most / 4;
    const auto low =
        size_t(std::count_if(soft.begin(), soft.end(), [=](float x) { return x < faint; }));
    return *least >= 0 && low > soft.size() / 4 && low < soft.size() * 3 / 4;
}

bool are_off_centre(const values &soft)
{
    const double mean = std::abs(mean_of_power(soft, 1)), rms = std::sqrt(mean_of_power(soft, 2));
    return mean > 0.4 * rms && mean < 0.8 * rms;
}

bool are_spread_evenly(const values &soft)
{
    const auto [least, most] = std::minmax_element(soft.begin(), soft.end());
    const double span = double(*most) - *least;
    std::array<size_t, 8> bins{};
    for (const float value : soft)
        bins[span > 0 ? std::min(size_t((double(value) - *least) / span * 8), size_t(7)) : 0]++;
    return *std::min_element(bins.begin(), bins.end()) > soft.size() / 12;
}

bool are_stray_memory(const values &soft)
{
    values sizes;
    for (const float value : soft)
        if (value != 0)
            sizes.push_back(std::abs(value));
    std::sort(sizes.begin(), sizes.end());
    const size_t tail = sizes.size() / 20;
    return tail > 0 && sizes[sizes.size() - tail] > 1e12 * sizes[tail];
}

double expected_yield(const values &soft, const softrs_code_options &o)
{
    const double power = mean_of_power(soft, 2);
    const double signal = std::sqrt(std::max(3 * power * power - mean_of_power(soft, 4), 0.0) / 2);
    const double noise = std::max(power - signal, 1e-9 * power);
    const double bit_errors = std::erfc(std::sqrt(signal / noise / 2)) / 2;
    const double right = std::pow(1 - bit_errors, o.m);
    double word = 0, exactly = std::pow(right, o.n); // the binomial chances of up to t errors
    for (int errors = 0; errors <= (o.n - o.k) / 2; errors++) {
        word += exactly;
        exactly *= (1 - right) / right * (o.n - errors) / (errors + 1);
    }
    return signal > 0 ? std::pow(word, o.interleave) : 0;
}

int padding_in_bytes(const values &soft)
{
    std::array<size_t, 8> ones{};
    for (size_t i = 0; i < soft.size(); i++)
        ones[i % 8] += soft[i] > 0;
    const size_t bytes = soft.size() / 8;
    int padding = 0;
    for (const size_t count : ones) {
        const bool rare = count < bytes / 5;
        const bool balanced = count > bytes / 3 && count < 2 * bytes / 3;
        if (!rare && !balanced)
            return 0;
        padding += rare;
    }
    return padding % 8;
}

static double correlation(const values &soft, size_t lag)
{
    const double mean = mean_of_power(soft, 1), variance = mean_of_power(soft, 2) - mean * mean;
    double sum = 0;
    for (size_t i = lag; i < soft.size(); i++)
        sum += (soft[i] - mean) * (soft[i - lag] - mean);
    return variance > 0 ? sum / double(soft.size()) / variance : 0;
}

bool are_between_symbols(const values &soft)
{
    // Half a symbol off, a matched filter gives 0.1 to 0.2. Chance gives 1 over the count's root.
    const double least = std::max(0.07, 5 / std::sqrt(double(soft.size())));
    constexpr size_t some_symbols = 24;
    return correlation(soft, 1) - std::max(correlation(soft, some_symbols), 0.0) > least;
}

} // namespace gr::softrs
