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

/* Log-odds, in nats, at which a slip is accepted. */
constexpr double slip_nats = 20;

/*
 * Log-odds, in nats, that one frame can add to a slip's. It is never enough alone: a decoder's
 * mistake can equal another message, if the messages are alike.
 */
constexpr double most_nats_a_frame = 12;

/* Log-odds, in nats, above which a decoded frame matches another sent frame than the one due. */
constexpr double match_nats = 3;

/* The frames that can be pending if they resemble those due, and if they do not. */
constexpr size_t most_similar_pending = 32, most_pending = 1024;

/* The bytes of pending messages, at most. Only a wide code's longest frames reach this. */
constexpr size_t most_pending_bytes = 1 << 26;

/* Sent frames to each side where a wrong frame is usually sought, as most errors are no slips. */
constexpr int64_t near_frames = 4;

/* Wrong frames in a row that are sought among all those sent. After them, one in so many is. */
constexpr int64_t full_search_errors = 16;

/* The log-odds against a slip of so many frames. */
double cost_of_slip(int64_t frames)
{
    return match_nats + 2 * std::log1p(double(std::abs(frames)));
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
      d_most_pending(std::min(most_pending, most_pending_bytes / d_frame_bytes)),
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

/* Log-odds that a decoded frame is one sent frame and not another, from the bits that differ. */
double frame_matcher::evidence(const pending_frame &frame, int64_t sent, int64_t instead_of) const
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

/* Of the sent frames that it resembles, the likeliest, as a slip from `around` has a cost. */
std::optional<int64_t> frame_matcher::nearest(const pending_frame &frame, int64_t around,
                                              int64_t from, int64_t to) const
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
                                   cost_of_slip(sent - around) - cost_of_slip(*found - around))) {
                    found = sent;
                    most = bits - 1;
                }
    return found;
}

/* Settled frames are tried last, as messages may repeat. Silence gives zeros, wherever it is. */
std::optional<int64_t> frame_matcher::search(const pending_frame &frame, int64_t around) const
{
    if (std::all_of(frame.message.begin(), frame.message.end(), std::logical_not()))
        return around;
    const bool ordinary = resembles(frame.wrong_bits) && (frame.failed || d_unconfirmed == 1);
    const bool everywhere = d_slip || d_unconfirmed % full_search_errors == 0 ||
                            (d_unconfirmed < full_search_errors && !ordinary);
    const int64_t reach = everywhere ? d_sent.end() - d_sent.begin() : near_frames;
    const int64_t partner = due() - 1;
    const auto ahead = nearest(frame, around, std::max(d_next, around - reach), around + reach + 1);
    if (ahead && evidence(frame, *ahead, partner) > match_nats)
        return ahead;
    return nearest(frame, around, around - reach, d_next);
}

/* For the newest pending frame. Matches support each other if they are in order. */
void frame_matcher::update_slip(const pending_frame &frame)
{
    const int64_t partner = due() - 1, expected = partner + (d_slip ? d_slip->ahead : 0);
    const std::optional<int64_t> found = search(frame, expected);
    const double fit = found ? evidence(frame, *found, partner) : 0;
    const double so_far = d_slip ? std::max(d_slip->nats, 0.0) : 0;
    if (fit <= match_nats) {
        if (d_slip && expected - d_slip->last > int64_t(most_similar_pending))
            d_slip.reset();
        return;
    }
    const double cost = *found == expected ? 0 : cost_of_slip(*found - expected);
    const double nats = std::min(fit - cost, most_nats_a_frame);
    if (nats > 0 || so_far == 0)
        d_slip = {*found - partner, *found, nats + (d_slip && *found > d_slip->last ? so_far : 0)};
}

int frame_matcher::add(const uint8_t *message, bool failed)
{
    const int wrong_bits = distance(message, d_sent.at(due()), d_bits);
    const int64_t slipped = due() + (d_slip ? d_slip->ahead : 0);
    const bool fits_both = d_slip && slipped >= d_sent.begin() && slipped < d_sent.end() &&
                           distance(message, d_sent.at(slipped), 0) == 0;
    if (wrong_bits == 0 && !fits_both) {
        settle();
        tell({d_next++, d_added++, 0, failed, false});
        d_unconfirmed = 0;
        return 0;
    }
    d_pending.push_back({{message, message + d_frame_bytes}, d_added++, wrong_bits, failed});
    d_unconfirmed++;
    if (wrong_bits)
        update_slip(d_pending.back());
    if (d_slip && d_slip->nats >= slip_nats)
        realign(d_slip->last);
    while (d_pending.size() > d_most_pending ||
           (d_pending.size() > most_similar_pending && !d_slip &&
            resembles(d_pending.front().wrong_bits)))
        pair_oldest(d_next, d_pending.front().wrong_bits);
    return wrong_bits;
}

/* The newest pending frame is the sent frame `last`. The others find their places before it. */
void frame_matcher::realign(int64_t last)
{
    while (d_pending.size() > 1) {
        const pending_frame &frame = d_pending.front();
        const int64_t spare = last - d_next - (int64_t(d_pending.size()) - 1);
        const auto found = nearest(frame, d_next, d_next, spare < 0 ? last : d_next + spare + 1);
        const int64_t sent =
            found && evidence(frame, *found, d_next) > cost_of_slip(*found - d_next) ? *found
                                                                                     : d_next;
        if (found || spare >= 0) {
            pair_oldest(sent, distance(frame.message.data(), d_sent.at(sent), d_bits));
        } else {
            d_pending.pop_front();
            d_extra++;
        }
    }
    d_next = std::min(d_next, last);
    pair_oldest(last, distance(d_pending.front().message.data(), d_sent.at(last), d_bits));
    d_slip.reset();
    d_unconfirmed = 0;
}

void frame_matcher::pair_oldest(int64_t sent, int wrong_bits)
{
    miss_until(sent);
    tell({d_next++, d_pending.front().number, wrong_bits, d_pending.front().failed, false});
    d_pending.pop_front();
}

void frame_matcher::miss_until(int64_t end)
{
    while (d_next < end)
        tell({d_next++, d_added - int64_t(d_pending.size()), d_bits / 2, true, true});
}

/* After a slip backwards, some frames come a second time. */
void frame_matcher::tell(const frame_outcome &outcome)
{
    if (outcome.sent < d_told)
        return;
    d_told = outcome.sent + 1;
    d_settled(outcome);
}

void frame_matcher::each_pending(const listener &tell) const
{
    int64_t sent = d_next;
    for (const pending_frame &frame : d_pending)
        if (sent++ >= d_told)
            tell({sent - 1, frame.number, frame.wrong_bits, frame.failed, false});
}

void frame_matcher::settle(int64_t end)
{
    while (!d_pending.empty())
        pair_oldest(d_next, d_pending.front().wrong_bits);
    d_slip.reset();
    miss_until(end);
}

} // namespace gr::softrs
