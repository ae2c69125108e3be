/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_matcher.h"
#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstring>

namespace gr::softrs
{

namespace
{

/*
 * Evidence for another step, in nats. One frame is never enough: a decoder's mistake can equal
 * another message, if the messages are alike.
 */
constexpr double convincing = 20, most_of_a_frame = 12, fitting = 3;

/* Frames stay in doubt this long if they resemble those due, and the longer if they do not. */
constexpr size_t short_doubt = 32, long_doubt = 1024;

/* The bytes of messages in doubt, at most. Only a wide code's longest frames reach this. */
constexpr size_t most_bytes_in_doubt = 1 << 26;

/* Most errors are the channel's, so their search looks only this many frames to each side. */
constexpr int64_t nearby = 4;

/* The search looks everywhere for so many errors in a row, and after them at each such number. */
constexpr int64_t persistent = 16;

/* The log-odds against a jump of so many frames. */
double cost_of_jump(int64_t frames)
{
    return fitting + 2 * std::log1p(double(std::abs(frames)));
}

int ones_in(uint64_t bits)
{
    return int(std::bitset<64>(bits).count());
}

} // namespace

void sent_frames::append(const uint8_t *messages, size_t frames)
{
    d_bytes.insert(d_bytes.end(), messages, messages + frames * d_frame_bytes);
}

void sent_frames::release(int64_t frame)
{
    if (frame - d_first <= end() - frame) // so that each byte moves once, on average
        return;
    d_bytes.erase(d_bytes.begin(), d_bytes.begin() + (frame - d_first) * int64_t(d_frame_bytes));
    d_first = frame;
}

frame_matcher::frame_matcher(const code &rs, const sent_frames &sent, listener settled)
    : d_sent(sent), d_settled(std::move(settled)), d_frame_bytes(sent.frame_bytes()),
      d_most_doubts(std::min(long_doubt, most_bytes_in_doubt / d_frame_bytes)),
      d_bits(rs.message_symbols() * rs.options().m),
      d_mask(((1U << rs.options().m) - 1) *
             (rs.is_wide() ? 0x0001000100010001U : 0x0101010101010101U))
{
}

/* It may stop counting past `most`. */
int frame_matcher::distance(const uint8_t *a, const uint8_t *b, int most) const
{
    int bits = 0;
    size_t at = 0;
    for (uint64_t x = 0, y = 0; at + sizeof x <= d_frame_bytes && bits <= most; at += sizeof x) {
        std::memcpy(&x, a + at, sizeof x);
        std::memcpy(&y, b + at, sizeof y);
        bits += ones_in((x ^ y) & d_mask);
    }
    const auto *const mask = reinterpret_cast<const uint8_t *>(&d_mask);
    for (; at < d_frame_bytes && bits <= most; at++)
        bits += ones_in((a[at] ^ b[at]) & mask[at % sizeof d_mask]);
    return bits;
}

/* That a decoded frame is one sent frame and not another, from the bits in which those differ. */
double frame_matcher::evidence(const doubt &frame, int64_t sent, int64_t instead_of) const
{
    if (sent < d_sent.begin() || sent >= d_sent.end())
        return 0;
    const int own = distance(frame.message.data(), d_sent.at(sent), d_bits);
    const int lead = distance(frame.message.data(), d_sent.at(instead_of), d_bits) - own;
    if (lead <= 0 || !resembles(own))
        return 0;
    if (own == 0 && !frame.failed)
        return d_bits * M_LN2;
    return double(lead) * lead / 2 / distance(d_sent.at(sent), d_sent.at(instead_of), d_bits);
}

/* Of the sent frames that it resembles, the likeliest, as a jump from `around` has a cost. */
std::optional<int64_t> frame_matcher::nearest(const doubt &frame, int64_t around, int64_t from,
                                              int64_t to) const
{
    from = std::max(from, d_sent.begin());
    to = std::min(to, d_sent.end());
    std::optional<int64_t> found;
    int most = d_bits / 4;
    for (int64_t away = 0; most >= 0 && (around + away < to || around - away >= from); away++)
        for (const int64_t sent : {around + away, around - away})
            if (sent >= from && sent < to && most >= 0)
                if (const int bits = distance(frame.message.data(), d_sent.at(sent), most);
                    bits <= most &&
                    (!found || evidence(frame, sent, *found) >
                                   cost_of_jump(sent - around) - cost_of_jump(*found - around))) {
                    found = sent;
                    most = bits - 1;
                }
    return found;
}

/* Frames that are settled come last, as messages may repeat. Silence gives zeros, wherever it is.
 */
std::optional<int64_t> frame_matcher::search(const doubt &frame, int64_t around) const
{
    if (std::all_of(frame.message.begin(), frame.message.end(), std::logical_not()))
        return around;
    const bool ordinary = resembles(frame.wrong_bits) && (frame.failed || d_unconfirmed == 1);
    const bool everywhere =
        d_rival || d_unconfirmed % persistent == 0 || (d_unconfirmed < persistent && !ordinary);
    const int64_t reach = everywhere ? d_sent.end() - d_sent.begin() : nearby;
    const int64_t partner = due() - 1;
    const auto ahead = nearest(frame, around, std::max(d_next, around - reach), around + reach + 1);
    if (ahead && evidence(frame, *ahead, partner) > fitting)
        return ahead;
    return nearest(frame, around, around - reach, d_next);
}

/* For the newest frame in doubt. Matches support each other if they are in order. */
void frame_matcher::weigh_rivals(const doubt &frame)
{
    const int64_t partner = due() - 1, expected = partner + (d_rival ? d_rival->ahead : 0);
    const std::optional<int64_t> found = search(frame, expected);
    const double fit = found ? evidence(frame, *found, partner) : 0;
    const double so_far = d_rival ? std::max(d_rival->nats, 0.0) : 0;
    if (fit <= fitting) {
        if (d_rival && expected - d_rival->last > int64_t(short_doubt))
            d_rival.reset();
        return;
    }
    const double cost = *found == expected ? 0 : cost_of_jump(*found - expected);
    const double nats = std::min(fit - cost, most_of_a_frame);
    if (nats > 0 || so_far == 0)
        d_rival = {*found - partner, *found,
                   nats + (d_rival && *found > d_rival->last ? so_far : 0)};
}

int frame_matcher::add(const uint8_t *message, bool failed)
{
    const int wrong_bits = distance(message, d_sent.at(due()), d_bits);
    const int64_t rivals = due() + (d_rival ? d_rival->ahead : 0);
    const bool fits_both = d_rival && rivals >= d_sent.begin() && rivals < d_sent.end() &&
                           distance(message, d_sent.at(rivals), 0) == 0;
    if (wrong_bits == 0 && !fits_both) {
        settle();
        tell({d_next++, d_added++, 0, failed, false});
        d_unconfirmed = 0;
        return 0;
    }
    d_doubts.push_back({{message, message + d_frame_bytes}, d_added++, wrong_bits, failed});
    d_unconfirmed++;
    if (wrong_bits)
        weigh_rivals(d_doubts.back());
    if (d_rival && d_rival->nats >= convincing)
        change_step(d_rival->last);
    while (d_doubts.size() > d_most_doubts ||
           (d_doubts.size() > short_doubt && !d_rival && resembles(d_doubts.front().wrong_bits)))
        pair_oldest(d_next, d_doubts.front().wrong_bits);
    return wrong_bits;
}

/* The newest frame in doubt is the sent frame `last`. The others find their places before it. */
void frame_matcher::change_step(int64_t last)
{
    while (d_doubts.size() > 1) {
        const doubt &frame = d_doubts.front();
        const int64_t spare = last - d_next - (int64_t(d_doubts.size()) - 1);
        const auto found = nearest(frame, d_next, d_next, spare < 0 ? last : d_next + spare + 1);
        const int64_t sent =
            found && evidence(frame, *found, d_next) > cost_of_jump(*found - d_next) ? *found
                                                                                     : d_next;
        if (found || spare >= 0) {
            pair_oldest(sent, distance(frame.message.data(), d_sent.at(sent), d_bits));
        } else {
            d_doubts.pop_front();
            d_extra++;
        }
    }
    d_next = std::min(d_next, last);
    pair_oldest(last, distance(d_doubts.front().message.data(), d_sent.at(last), d_bits));
    d_rival.reset();
    d_unconfirmed = 0;
}

void frame_matcher::pair_oldest(int64_t sent, int wrong_bits)
{
    miss_until(sent);
    tell({d_next++, d_doubts.front().number, wrong_bits, d_doubts.front().failed, false});
    d_doubts.pop_front();
}

void frame_matcher::miss_until(int64_t end)
{
    while (d_next < end)
        tell({d_next++, d_added - int64_t(d_doubts.size()), d_bits / 2, true, true});
}

/* After a step back, some frames come a second time. */
void frame_matcher::tell(const frame_outcome &outcome)
{
    if (outcome.sent < d_told)
        return;
    d_told = outcome.sent + 1;
    d_settled(outcome);
}

void frame_matcher::each_in_doubt(const listener &tell) const
{
    int64_t sent = d_next;
    for (const doubt &frame : d_doubts)
        if (sent++ >= d_told)
            tell({sent - 1, frame.number, frame.wrong_bits, frame.failed, false});
}

void frame_matcher::settle(int64_t end)
{
    while (!d_doubts.empty())
        pair_oldest(d_next, d_doubts.front().wrong_bits);
    d_rival.reset();
    miss_until(end);
}

} // namespace gr::softrs
