/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "input_check.h"
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <softrs/sync.h>
#include <utility>

namespace gr::softrs
{

namespace
{

using soft_bits = std::vector<float>;

/* Bits of evidence that chance does not give, by which a reading must beat the one in use. */
constexpr double decisive = 40;

constexpr int fewest_frames = 4;

/*! What the soft bits would be without one mistake, and how to mend that. */
struct reading {
    soft_bits soft;
    std::string advice;
};

softrs_alignment align(const code &rs, const soft_bits &soft)
{
    softrs_alignment found{};
    softrs_find_alignment(rs.get(), soft.data(), soft.size(), &found, nullptr);
    return found;
}

/* In items, which are points if they hold several bits. Blocks delay more often than they drop. */
std::string advice_on_delay(int delay, int frame_bits, int bits_an_item)
{
    constexpr int likely_lead = 64;
    delay += delay < -likely_lead ? frame_bits : 0;
    for (int frames = 0; delay % bits_an_item && frames < bits_an_item; frames++)
        delay += frame_bits;
    if (delay % bits_an_item)
        return "";
    const std::string count = std::to_string(std::abs(delay) / bits_an_item);
    return "[misaligned] the frames decode if they start " + count +
           (delay > 0 ? " values later: put a Skip Head of " : " values earlier: put a Delay of ") +
           count + " before this block";
}

std::string advice_on(const softrs_alignment &found, const code &rs, int bits_an_item)
{
    const char *sign = "positive must mean 1, so map bits with [-1, 1] and not [1, -1]";
    if (found.delay == 0)
        return std::string("[inverted] the frames decode with the sign turned over: ") + sign;
    const std::string advice = advice_on_delay(found.delay, rs.frame_bits(), bits_an_item);
    return found.inverted && !advice.empty() ? advice + "; their sign is turned over too: " + sign
                                             : advice;
}

reading centred(soft_bits soft)
{
    const auto mean = float(std::accumulate(soft.begin(), soft.end(), 0.0) / double(soft.size()));
    for (float &value : soft)
        value -= mean;
    return {soft, "[one-sign] the frames decode with their mean taken off, as if sent as zeros and "
                  "ones: map bits with Chunks to Symbols and the table [-1, 1]"};
}

reading changes(const soft_bits &soft)
{
    soft_bits changed(soft.size());
    for (size_t i = 1; i < soft.size(); i++)
        changed[i] = std::copysign(std::min(std::abs(soft[i]), std::abs(soft[i - 1])),
                                   -soft[i] * soft[i - 1]);
    return {changed, "[differential] the frames decode from the changes between values: turn off "
                     "the modulator's Differential Encoding"};
}

reading in_other_bit_order(soft_bits soft, int m)
{
    for (auto symbol = soft.begin(); soft.end() - symbol >= m; symbol += m)
        std::reverse(symbol, symbol + m);
    return {soft, "[bit-order] the frames decode in the other bit order: change the code's LSB "
                  "first, or the Endianness of Repack Bits"};
}

/* Empty unless every value is an item of symbols, read with a sign or without. */
reading unpacked(const soft_bits &soft, const code &rs)
{
    const softrs_code_options &o = rs.options();
    const auto is_item = [count = float(1 << 8 * rs.symbol_bytes())](float value) {
        return value == std::floor(value) && value >= -count / 2 && value < count;
    };
    soft_bits bits;
    if (std::all_of(soft.begin(), soft.end(), is_item))
        for (size_t i = 0; i < soft.size() / size_t(o.m); i++)
            for (int turn = 0; turn < o.m; turn++)
                bits.push_back(
                    unsigned(int(soft[i])) >> (o.lsb_first ? turn : o.m - 1 - turn) & 1 ? 1 : -1);
    const std::string for_bytes =
        ", or put Unpack K Bits, with K = " + std::to_string(o.m) + ", before the modulator";
    return {bits, "[whole-symbols] the frames decode if each value is a whole symbol, but they "
                  "must be soft bits: set the encoder's Output to Bits" +
                      (rs.is_wide() ? "" : for_bytes)};
}

/* Keeps `kept` values in a row of every 8. Empty unless the others are mostly zeros. */
reading without_padding(const soft_bits &soft, size_t kept, std::string advice)
{
    std::array<size_t, 8> ones{};
    for (size_t i = 0; i < soft.size(); i++)
        ones[i % 8] += soft[i] > 0;
    size_t first = 0, fewest = soft.size();
    for (size_t start = 0; start < 8; start++) {
        size_t in_padding = 0;
        for (size_t i = kept; i < 8; i++)
            in_padding += ones[(start + i) % 8];
        first = in_padding < fewest ? start : first;
        fewest = std::min(fewest, in_padding);
    }
    soft_bits rest;
    if (4 * fewest < soft.size() / 8 * (8 - kept))
        for (size_t i = first; i < soft.size(); i++)
            if ((i - first) % 8 < kept)
                rest.push_back(soft[i]);
    return {rest, std::move(advice)};
}

std::vector<reading> other_readings(const soft_bits &soft, const code &rs)
{
    const softrs_code_options &o = rs.options();
    const std::string m = std::to_string(o.m);
    const std::string symbols_as_bytes =
        "[padded-symbols] the frames decode from " + m + " of every 8 values, so symbols of " + m +
        " bits were sent as bytes: set the encoder's Output to Packed bytes for Constellation "
        "Modulator, or else to Bits, or give Unpack K Bits K = " +
        m;
    const reading differential = changes(soft);
    std::vector<reading> all{centred(soft), differential, in_other_bit_order(soft, o.m),
                             unpacked(soft, rs)};
    for (const soft_bits *bits : {&soft, &differential.soft}) {
        all.push_back(
            without_padding(*bits, 1,
                            "[padded-bits] the frames decode without 7 of every 8 values, so "
                            "single bits went to a block that takes whole bytes: for Constellation "
                            "Modulator, set the encoder's Output to Packed bytes"));
        if (o.m < 8)
            all.push_back(without_padding(*bits, size_t(o.m), symbols_as_bytes));
    }
    return all;
}

/* Empty if nothing that was tried does better. */
std::string diagnose(const code &rs, const soft_bits &soft, int bits_an_item)
{
    const softrs_alignment own = align(rs, soft);
    if (own.is_proven)
        return advice_on(own, rs, bits_an_item);
    if (own.decodes)
        return "";
    for (const reading &other : other_readings(soft, rs))
        if (align(rs, other.soft).evidence >= decisive + 2 * own.evidence)
            return other.advice;
    return "";
}

} // namespace

input_check::input_check(code rs, const soft_port &port, const std::string &frame_tag,
                         gr::logger_ptr log)
    : d_code(std::move(rs)), d_bits_an_item(port.side().per_item), d_log(std::move(log))
{
    constexpr int most_values = 1 << 18, most_frames = 32;
    const int frames = std::clamp(most_values / d_code.frame_bits(), fewest_frames, most_frames);
    if (port.holds_bits() && frame_tag.empty())
        d_wanted = size_t(frames) * size_t(d_code.frame_bits());
}

void input_check::watch(const float *soft, size_t count)
{
    for (size_t i = 0; i < count && d_soft.size() < d_wanted; i++)
        d_soft.push_back(std::isfinite(soft[i]) ? soft[i] : 0);
    if (d_wanted && d_soft.size() == d_wanted)
        begin_check();
}

void input_check::begin_check()
{
    d_wanted = 0;
    d_check = std::async(std::launch::async, [this, soft = std::exchange(d_soft, {})] {
        if (const std::string advice = diagnose(d_code, soft, d_bits_an_item); !advice.empty())
            d_log->warn("{:s}", advice);
    });
}

void input_check::conclude()
{
    if (d_soft.size() >= size_t(fewest_frames) * size_t(d_code.frame_bits()))
        begin_check();
    if (d_check.valid())
        d_check.wait();
    d_soft.clear();
}

} // namespace gr::softrs
