/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "input_check.h"
#include "core_calls.h"
#include <algorithm>
#include <array>
#include <cmath>

namespace gr::softrs
{

namespace
{

using values = std::vector<float>;

/* ---- What the levels show ---- */

double mean_of_power(const values &soft, int power)
{
    double sum = 0;
    for (const double value : soft)
        sum += power == 1 ? value : power == 2 ? value * value : value * value * value * value;
    return sum / double(soft.size());
}

/* Never negative, and often near zero. */
bool are_zeros_and_ones(const values &soft)
{
    const auto [least, most] = std::minmax_element(soft.begin(), soft.end());
    const float faint = *most / 4;
    const auto low =
        size_t(std::count_if(soft.begin(), soft.end(), [=](float x) { return x < faint; }));
    return *least >= 0 && low > soft.size() / 4 && low < soft.size() * 3 / 4;
}

/* Noisy zeros and ones have a mean of 0.6 of their RMS; a balanced signal 0, a constant 1. */
bool are_off_centre(const values &soft)
{
    const double mean = std::abs(mean_of_power(soft, 1)), rms = std::sqrt(mean_of_power(soft, 2));
    return mean > 0.4 * rms && mean < 0.8 * rms;
}

/* Whole bytes fill their range evenly, where soft bits have two humps. */
bool are_spread_evenly(const values &soft)
{
    const auto [least, most] = std::minmax_element(soft.begin(), soft.end());
    const double span = double(*most) - *least;
    std::array<size_t, 8> bins{};
    for (const float value : soft)
        bins[span > 0 ? std::min(size_t((double(value) - *least) / span * 8), size_t(7)) : 0]++;
    return *std::min_element(bins.begin(), bins.end()) > soft.size() / 12;
}

/* Given whole bytes, Chunks to Symbols reads past its table, and gives floats of every size. */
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

/* The share of frames that hard decoding should get, by the second and fourth moments. */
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

/* ---- What decoding in other places shows ---- */

struct reading {
    int delay = 0; // values before the first frame
    bool inverted = false;
    int decoded = 0, cost = 0; // frames; and their corrections, with failures at the worst
};

class aligner
{
public:
    aligner(const code &rs, const values &soft)
        : d_code(rs), d_hard(make_decoder(rs, {"hard", ""})), d_soft(soft), d_negated(soft),
          d_frame(size_t(rs.frame_symbols())), d_frames(int(soft.size()) / rs.frame_bits() - 2)
    {
        for (float &value : d_negated)
            value = -value;
    }

    /* The first and last frames are left out, to make room for the delay. */
    int frames() const { return d_frames; }

    reading read(int delay, bool inverted)
    {
        constexpr int hopeless = 8; // failures in a row from the start
        const int worst = (d_code.frame_symbols() - d_code.message_symbols()) / 2 + 1;
        reading result{delay, inverted, 0, d_frames * worst};
        const float *soft = (inverted ? d_negated : d_soft).data() + delay;
        for (int i = 0; i < d_frames && (i < hopeless || result.decoded); i++) {
            soft += d_code.frame_bits();
            const softrs_result frame = softrs_decode(d_hard.get(), soft, d_frame.data());
            result.decoded += frame.ok;
            result.cost -= frame.ok ? worst - frame.corrected : 0;
        }
        return result;
    }

    /* The best of the delays that are multiples of `step`; of equals, the shortest. */
    reading best(int step, int reach)
    {
        reading found = read(0, false);
        for (int size = 0; size <= reach; size += step)
            for (const int delay : {size, -size})
                for (const bool inverted : {false, true}) {
                    const reading next = read(delay, inverted);
                    found = next.cost < found.cost ? next : found;
                }
        return found;
    }

    /* Whether so many frames would hardly decode by chance, in any of the readings tried. */
    bool convinces(const reading &found) const
    {
        constexpr double one_in_many_readings = 1e-6;
        const decoder_handle gmd = make_decoder(d_code, {"gmd", ""});
        const double noise_decodes = softrs_decoder_describe(gmd.get())->options.max_false_accept;
        double chance = 1;
        for (int i = 0; i < found.decoded; i++)
            chance *=
                std::pow(noise_decodes, d_code.options().interleave) * (d_frames - i) / (i + 1);
        return chance <= one_in_many_readings;
    }

private:
    const code d_code;
    const decoder_handle d_hard;
    const values &d_soft;
    values d_negated;
    std::vector<uint8_t> d_frame;
    const int d_frames;
};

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

/* Empty if all is well, or if the signal is just too weak to tell. */
std::string diagnose(const code &rs, const values &soft)
{
    constexpr int most_words = 4096; // delays times depth: a fraction of a second
    constexpr double worth_a_search = 0.05, strong = 0.9; // yields; the second is beyond bad luck
    const softrs_code_options &o = rs.options();
    const char *unipolar = "the soft bits look like zeros and ones, but 0 must be sent as a "
                           "negative value: map bits with Chunks to Symbols and the table [-1, 1]";
    aligner align(rs, soft);
    const reading own = align.read(0, false);
    const bool lost = !align.convinces(own) && 2 * own.decoded < align.frames();
    if (lost && (are_spread_evenly(soft) || are_stray_memory(soft)))
        return "the values look like packed bytes, not one soft value for each bit: put Unpack K "
               "Bits, with K = " +
               std::to_string(o.m) + ", before the modulator";
    if (are_zeros_and_ones(soft) || (lost && are_off_centre(soft)))
        return unipolar;
    const double yield = expected_yield(soft, o);
    if (lost && yield < worth_a_search)
        return "";
    // A cyclic code decodes a frame that is a few whole symbols off, to the wrong message.
    const int reach = std::min(rs.frame_bits() / 2, most_words / o.interleave);
    const reading found =
        lost ? align.best(1, reach) : align.best(o.m, std::min(reach, o.m * (o.n - o.k) / 2));
    if (align.convinces(found) && 2 * (own.cost - found.cost) > std::max(found.decoded, 2))
        return advice_for(found, rs);
    if (own.decoded > 0 || yield < strong)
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
