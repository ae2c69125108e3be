/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "input_check.h"
#include "aligner.h"
#include <algorithm>
#include <cmath>

namespace gr::softrs
{

namespace
{

const char *const unipolar_advice =
    "the soft bits look like zeros and ones, but 0 must be sent as a negative value: map bits with "
    "Chunks to Symbols and the table [-1, 1]";

std::string packed_advice(int m)
{
    return "the values look like packed bytes, not one soft value for each bit: set the encoder's "
           "Output to Bits, or put Unpack K Bits, with K = " +
           std::to_string(m) + ", before the modulator";
}

std::string advice_for(const reading &found, const code &rs)
{
    constexpr int likely_lead = 64; // blocks delay far more often than they drop values
    const char *sign = "positive must mean 1, so map bits with [-1, 1] and not [1, -1]";
    if (found.delay == 0)
        return std::string("the frames decode with the sign turned over: ") + sign;
    const int delay = found.delay < -likely_lead ? found.delay + rs.frame_bits() : found.delay;
    const std::string count = std::to_string(std::abs(delay));
    const std::string advice =
        delay > 0
            ? "the frames start " + count + " values late, as after a filter: put a Skip Head of " +
                  count + " before this block"
            : "the frames start " + count +
                  " values early, as after a Channel Model: put a Delay of " + count +
                  " before this block";
    return found.inverted ? advice + "; their sign is turned over too: " + sign : advice;
}

/* The soft bits, if a 1 was sent as a change of sign. */
values changes_in(const values &soft)
{
    values changes(soft.size());
    for (size_t i = 1; i < soft.size(); i++)
        changes[i] = std::copysign(std::min(std::abs(soft[i]), std::abs(soft[i - 1])),
                                   -soft[i] * soft[i - 1]);
    return changes;
}

/* The mistakes that show in the levels of a stream whose frames are lost. */
std::string diagnose_levels(const values &soft, int m)
{
    const std::string k = std::to_string(m);
    if (are_stray_memory(soft))
        return packed_advice(m);
    const int padding = std::max(padding_in_bytes(soft), padding_in_bytes(changes_in(soft)));
    if (padding == 7)
        return "7 of every 8 values are 0, so single bits went to a block that takes whole bytes: "
               "for Constellation Modulator, set the encoder's Output to Packed bytes";
    if (padding && padding == 8 - m)
        return std::to_string(padding) + " of every 8 values are 0, so symbols of " + k +
               " bits were sent as bytes: set the encoder's Output to Packed bytes for "
               "Constellation Modulator, or else to Bits, or give Unpack K Bits K = " +
               k;
    if (are_off_centre(soft))
        return unipolar_advice;
    if (are_between_symbols(soft))
        return "neighbouring values are alike, so they are not one sample from the middle of each "
               "symbol: decimate by the samples a symbol, and shift the stream before that by half "
               "a symbol, with Skip Head or a filter of another length";
    return are_spread_evenly(soft) ? packed_advice(m) : "";
}

/* Empty if all is well, or if the signal is just too weak to tell. */
std::string diagnose(const code &rs, const values &soft)
{
    constexpr int most_words = 4096; // delays times depth: a fraction of a second
    constexpr double worth_a_search = 0.05, strong = 0.9; // yields; the second is beyond bad luck
    const softrs_code_options &o = rs.options();
    aligner align(rs, soft);
    const reading own = align.read(0, false);
    const bool lost = !align.convinces(own) && 2 * own.decoded < align.frames();
    if (std::string advice = lost ? diagnose_levels(soft, o.m) : ""; !advice.empty())
        return advice;
    if (are_zeros_and_ones(soft))
        return unipolar_advice;
    const double yield = expected_yield(soft, o);
    if (lost && yield < worth_a_search)
        return "";
    // A cyclic code decodes a frame that is a few whole symbols off, to the wrong message.
    const int reach = std::min(rs.frame_bits() / 2, most_words / o.interleave);
    const reading found =
        lost ? align.best(1, reach) : align.best(o.m, std::min(reach, o.m * (o.n - o.k) / 2));
    if (align.convinces(found) && 2 * (own.cost - found.cost) > std::max(found.decoded, 2))
        return advice_for(found, rs);
    if (own.decoded > 0)
        return "";
    const values changes = changes_in(soft);
    if (aligner changed(rs, changes); changed.convinces(changed.best(1, reach)))
        return "the frames decode from the changes between values: turn off the modulator's "
               "Differential Encoding";
    if (yield < strong)
        return "";
    return "the signal is strong, but none of its first frames decodes at any delay: check that "
           "the code, its basis and its bit order are the sender's, and that bytes are unpacked to "
           "bits; frames with a marker need a deframer";
}

} // namespace

input_check::input_check(code rs) : d_code(std::move(rs))
{
    constexpr int most_values = 1 << 18, fewest_frames = 4, most_frames = 18;
    const int frames = std::clamp(most_values / d_code.frame_bits(), fewest_frames, most_frames);
    d_wanted = size_t(frames) * size_t(d_code.frame_bits());
}

void input_check::watch(const float *soft, size_t count, gr::logger &log)
{
    if (d_wanted == 0)
        return;
    for (size_t i = 0; i < count && d_soft.size() < d_wanted; i++)
        d_soft.push_back(std::isfinite(soft[i]) ? soft[i] : 0);
    if (d_soft.size() == d_wanted)
        conclude(log);
}

void input_check::conclude(gr::logger &log)
{
    if (d_soft.size() < 4 * size_t(d_code.frame_bits()))
        return;
    const std::string advice = diagnose(d_code, d_soft);
    if (!advice.empty())
        log.warn("{:s}", advice);
    d_soft = values();
    d_wanted = 0;
}

} // namespace gr::softrs
