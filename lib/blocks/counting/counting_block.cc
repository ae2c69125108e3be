/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "counting_block.h"
#include "common/result_labels.h"
#include <algorithm>
#include <utility>

namespace gr::softrs
{

namespace
{

/* Symbols by which the sent input may always run ahead of the slowest decoded one. */
constexpr int64_t least_lead = 1 << 20;

/* Sent symbols that are kept after their frames are counted, in case the alignment slips back. */
constexpr int64_t kept_behind = 1 << 18;

} // namespace

counting_block::counting_block(const code &rs, size_t decoded_inputs)
    : d_code(rs), d_symbols(rs.message_symbols()), d_bits(d_symbols * rs.options().m),
      d_ok_key(result_labels::ok_key()), d_sent(rs), d_kept(1 + decoded_inputs),
      d_may_be_bits(!rs.is_wide())
{
    set_tag_propagation_policy(TPP_DONT);
    ask_for_buffers();
}

/*
 * Buffers are sized by the rate, and must hold a message. While running it is 1: a sink with a
 * lower one waits for ever on a last partial frame.
 */
void counting_block::ask_for_buffers()
{
    set_relative_rate(1, uint64_t(d_symbols));
}

bool counting_block::stop()
{
    ask_for_buffers();
    return true;
}

/* A start finds the buffers empty. What was lost in them was not missed by a receiver. */
bool counting_block::start()
{
    const std::lock_guard lock(d_mutex);
    set_relative_rate(1, 1);
    settle();
    d_sent = sent_frames(d_code);
    d_matched.clear();
    for (size_t input = 0; input + 1 < d_kept.size(); input++)
        d_matched.push_back({{d_code, d_sent, [this, input](const frame_outcome &outcome) {
                                  on_settled(input, outcome);
                              }}});
    std::fill(d_kept.begin(), d_kept.end(), 0);
    const int m = d_code.options().m, most_bits_an_item = std::max(m, 8);
    const auto on_the_way =
        int64_t(internals::items_between_branches(*this)) * most_bits_an_item / m;
    d_has_one_source = on_the_way > 0;
    d_lead = std::max(on_the_way, least_lead) / d_symbols + 1;
    d_is_drained = nullptr;
    d_has_ended = false;
    d_first_counted = d_surely_new = 0;
    return true;
}

int64_t counting_block::least_due() const
{
    int64_t least = INT64_MAX;
    for (const matched_input &input : d_matched)
        least = std::min(least, input.matcher.due());
    return least;
}

/* A source that feeds the receiver too must never wait, or a missed frame would stop both. */
int64_t counting_block::room_for_sent() const
{
    return d_has_one_source ? INT32_MAX : least_due() + d_lead - d_sent.end();
}

/* It asks for nothing if any input has a frame to take, and else waits for the slowest. */
void counting_block::forecast(int, gr_vector_int &required)
{
    const std::lock_guard lock(d_mutex);
    std::fill(required.begin(), required.end(), 0);
    const int64_t least = least_due();
    int awaited = 0;
    for (int port = 0; port < int(required.size()); port++) {
        const int64_t due = port ? d_matched[size_t(port - 1)].matcher.due() : -1;
        const bool wanted = port ? due < d_sent.end() : room_for_sent() > 0;
        if (wanted && frames_among(port, internals::state_of_input(*this, port).items) > 0)
            return;
        awaited = wanted && due == least ? port : awaited;
    }
    required[size_t(awaited)] = d_kept[size_t(awaited)] + d_symbols;
    d_has_ended = internals::state_of_input(*this, awaited).ended;
}

const uint8_t *counting_block::first_frame(int port, const gr_vector_const_void_star &items) const
{
    return static_cast<const uint8_t *>(items[size_t(port)]) +
           size_t(d_kept[size_t(port)]) * d_code.symbol_bytes();
}

void counting_block::consume_frames(int port, int frames)
{
    if (frames)
        consume(port, frames * d_symbols - 1 + std::exchange(d_kept[size_t(port)], 1));
}

void counting_block::begin_drain()
{
    d_is_drained = internals::drain_into(*this, 1, 1);
    d_surely_new = d_has_one_source ? d_sent.end() + d_lead : INT64_MAX;
}

void counting_block::take_sent(const gr_vector_int &sizes, const gr_vector_const_void_star &items)
{
    if (is_draining() && d_is_drained()) {
        d_is_drained = nullptr;
        for (matched_input &input : d_matched) {
            input.first_counted = input.matcher.frames_added();
            d_first_counted = std::max(d_first_counted, input.matcher.due());
        }
    }
    const auto frames = int(std::clamp<int64_t>(room_for_sent(), 0, frames_among(0, sizes[0])));
    d_sent.append(first_frame(0, items), size_t(frames));
    consume_frames(0, frames);
    int64_t oldest = d_sent.end();
    for (matched_input &input : d_matched) {
        // No buffer can hold what is further behind than the lead, so it will never come.
        if (input.matcher.due() < d_sent.end() - d_lead)
            input.matcher.settle(d_sent.end() - d_lead);
        oldest = std::min(oldest, input.matcher.first_unsettled());
    }
    d_sent.release(oldest - kept_behind / d_symbols);
}

void counting_block::take_decoded(size_t input, const gr_vector_int &sizes,
                                  const gr_vector_const_void_star &items,
                                  const std::function<bool()> &next)
{
    const int port = int(input) + 1, frames = frames_among(port, sizes[size_t(port)]);
    const uint64_t first = nitems_read(unsigned(port)) + uint64_t(d_kept[size_t(port)]);
    get_tags_in_range(d_tags, unsigned(port), first, first + uint64_t(frames * d_symbols),
                      d_ok_key);
    d_may_be_bits &= d_tags.empty();
    d_failed.assign(size_t(frames), false);
    for (const gr::tag_t &tag : d_tags)
        if (pmt::is_false(tag.value))
            d_failed[(tag.offset - first) / uint64_t(d_symbols)] = true;

    frame_matcher &matcher = d_matched[input].matcher;
    const uint8_t *decoded = first_frame(port, items);
    const int64_t extra = matcher.extra_frames();
    int frame = 0;
    for (bool more = true; more && frame < frames && matcher.due() < d_sent.end();
         frame++, decoded += d_sent.frame_bytes()) {
        const uint8_t *const sent = d_sent.at(matcher.due());
        const bool failed = d_failed[size_t(frame)];
        watch_for_mistakes(sent, decoded, matcher.add(decoded, failed), failed);
        more = next();
    }
    consume_frames(port, frame);
    report_slips(matcher.extra_frames() - extra);
}

void counting_block::watch_for_mistakes(const uint8_t *sent, const uint8_t *decoded, int wrong_bits,
                                        bool failed)
{
    // At full length the complement of a codeword is one too, so no decoder can see this.
    constexpr int enough_frames = 3;
    if (!failed && wrong_bits == d_bits && d_complemented < enough_frames &&
        ++d_complemented == enough_frames)
        d_logger->warn("[inverted] frames decode to the complement of what was sent: positive must "
                       "mean 1, so map bits with [-1, 1] and not [1, -1]");

    // A wrong symbol is seldom wrong in its lowest bit alone, and never this many times in a row.
    constexpr int enough_bits = 8;
    const auto is_bit = [](uint8_t item) { return item <= 1; };
    d_may_be_bits = d_may_be_bits && std::all_of(sent, sent + d_symbols, is_bit) &&
                    std::all_of(decoded, decoded + d_symbols, is_bit);
    if (d_may_be_bits && (d_wrong_single_bits += wrong_bits) >= enough_bits) {
        d_may_be_bits = false;
        d_fault = "[single-bits] the inputs hold one bit a byte, as FECAPI's blocks give, but must "
                  "hold symbols: put Pack K Bits, with K = " +
                  std::to_string(d_code.options().m) + ", before each";
    }
}

bool counting_block::counts(size_t input, const frame_outcome &outcome) const
{
    return outcome.sent >= d_surely_new || (!is_draining() && outcome.sent >= d_first_counted &&
                                            outcome.decoded >= d_matched[input].first_counted);
}

void counting_block::on_settled(size_t input, const frame_outcome &outcome)
{
    const bool counted = counts(input, outcome);
    (counted ? d_newly_missed : d_newly_missed_before) += outcome.missed;
    if (counted)
        count(input, outcome);
}

void counting_block::report_slips(int64_t extra)
{
    if (d_newly_missed)
        d_missed.add(*d_logger,
                     "[missed-frames] frames that were sent never came, and count as lost",
                     std::exchange(d_newly_missed, 0));
    if (d_newly_missed_before)
        d_missed_before.add(
            *d_logger,
            "[missed-frames] frames were missed before counting began, which goes on in step",
            std::exchange(d_newly_missed_before, 0));
    if (extra)
        d_extra.add(*d_logger, "[extra-frames] frames came that were never sent, and are left out",
                    uint64_t(extra));
}

void counting_block::add_to(error_counts &counts, const frame_outcome &outcome) const
{
    counts.frames++;
    counts.bits += uint64_t(d_bits);
    counts.bit_errors += uint64_t(outcome.wrong_bits);
    counts.failures += outcome.failed;
    counts.undetected_errors += !outcome.failed && outcome.wrong_bits;
}

void counting_block::each_pending(size_t input, const frame_matcher::listener &tell) const
{
    if (input < d_matched.size())
        d_matched[input].matcher.each_pending([&](const frame_outcome &outcome) {
            if (counts(input, outcome))
                tell(outcome);
        });
}

void counting_block::settle()
{
    for (matched_input &input : d_matched)
        input.matcher.settle();
}

} // namespace gr::softrs
