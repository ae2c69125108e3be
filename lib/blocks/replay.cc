/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "replay.h"
#include <algorithm>
#include <string_view>

namespace gr::softrs
{

namespace
{

/* Channel values kept before the longest frame, in which a demodulator finds the signal anew. */
constexpr double lead_values = 1 << 13;

/* Channel values by which a frame must end before a cut, for its failure to be its own. */
constexpr double margin_values = 64;

/* The items kept at most, which are 128 MB of IQ. */
constexpr double most_items_kept = 1 << 24;

/* A transport stream is never cut, as its packets are interleaved and must keep their places. */
int64_t items_to_keep(const softrs_link_info &link, double items_a_second)
{
    const double values = link.transport_stream ? 0 : double(link.longest_frame) + lead_values;
    return int64_t(std::min(values * items_a_second / link.values_per_second, most_items_kept));
}

} // namespace

replay::replay(const softrs_link_info &link, double items_a_second, size_t width)
    : d_width(width), d_size(items_to_keep(link, items_a_second)),
      d_margin(int64_t(margin_values * items_a_second / link.values_per_second)),
      d_ring(new float[size_t(d_size) * width])
{
}

void replay::keep(const float *items, size_t count)
{
    const int64_t from = d_end;
    d_end += int64_t(count);
    for (int64_t at = std::max(from, first_kept()); at < d_end;) {
        const int64_t run = std::min(d_end - at, d_size - at % d_size);
        std::copy_n(items + size_t(at - from) * d_width, size_t(run) * d_width, item_at(at));
        at += run;
    }
}

void replay::cut(frame_finder &finder)
{
    if (is_due() || first_kept() == d_end)
        return;
    finder.finish();
    d_state = ended;
}

void replay::catch_up(frame_finder &finder, const frame_finder::listener &found,
                      const interruption::question &wishes_to_stop)
{
    if (d_state == ended && !finder.busy()) {
        d_state = catching_up;
        d_resumed = d_end;
        d_next = first_kept();
        d_repeated += d_end - d_next;
    }
    const int64_t run = d_state == ended ? 0 : std::min(d_end - d_next, d_size - d_next % d_size);
    d_next += int64_t(finder.feed(item_at(d_next), size_t(run), found, wishes_to_stop));
    if (d_state == catching_up && d_next == d_end && !finder.busy()) {
        d_state = flowing;
        finder.status(); // which drops what its meter has heard twice
    }
}

bool replay::admits(const softrs_frame &frame)
{
    const sent_frame own{
        frame.offset,
        std::hash<std::string_view>()({reinterpret_cast<const char *>(frame.data), frame.length})};
    const auto is_copy = [&](const sent_frame &sent) {
        return 2 * std::abs(sent.offset - own.offset) < int64_t(frame.values) &&
               (sent.hash == own.hash || !frame.result.ok);
    };
    const int64_t end = frame.offset + int64_t(frame.values) + d_margin;
    const bool is_cut = d_state == ended && end > d_end && !frame.result.ok;
    const bool is_old = end <= d_resumed || (frame.offset < d_resumed &&
                                             std::any_of(d_sent.begin(), d_sent.end(), is_copy));
    if (is_cut || is_old)
        return false;
    while (!d_sent.empty() && d_sent.front().offset < own.offset - d_size)
        d_sent.pop_front();
    d_sent.push_back(own);
    return true;
}

} // namespace gr::softrs
